// Takes files from the user.

/** As the engine's own limit. A larger file is not even read. */
const MOST_BYTES = 128 * 2 ** 20;

/**
 * @param {File} file
 * @returns {Promise<[string, Uint8Array]>}
 */
export async function read(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name}: the size in bytes is ${file.size}, over the limit of ${MOST_BYTES}`);
  const bytes = await file.arrayBuffer().catch(() => Promise.reject(new Error(`${file.name}: this cannot be read; is it a folder?`)));
  return [file.name, new Uint8Array(bytes)];
}

/**
 * Calls `opened` with the files that are dropped anywhere on the page, or chosen.
 * @param {(files: File[]) => void} opened
 */
export function onFiles(opened) {
  const chooser = element(document, "#chooser", HTMLInputElement);
  element(document, "#open", HTMLElement).onclick = () => chooser.click();
  chooser.onchange = () => {
    opened([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    opened([...(event.dataTransfer?.files ?? [])]);
  });
}
