// Keeps the open work across a reload. Each tab has its own, and a new tab starts with the last that was changed.
import { Operations } from "./operations.js";
import { Work } from "./work.js";

const KEY = "pocketmill-work-1";
/** The files of so many pieces of work are kept, for the tabs that may still have them open. */
const MOST_KEPT = 8;

/** @type {WeakMap<import("./work.js").Files, number>} the key that each set of files is stored by */
const stored = new WeakMap();

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function answer(request) {
  return new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));
}

/** @returns {Promise<IDBObjectStore>} */
async function shelf() {
  const opening = indexedDB.open(KEY);
  opening.onupgradeneeded = () => opening.result.createObjectStore("files", { autoIncrement: true });
  return (await answer(opening)).transaction("files", "readwrite").objectStore("files");
}

/**
 * This must end before work with these files can be stashed.
 * @param {import("./work.js").Files} files
 */
export async function stashFiles(files) {
  try {
    const store = await shelf();
    const key = Number(await answer(store.add(files)));
    store.delete(IDBKeyRange.upperBound(key - MOST_KEPT));
    await new Promise((oncomplete, onabort) => Object.assign(store.transaction, { oncomplete, onabort }));
    stored.set(files, key);
  } catch {
    // `stash` then says that the work is not kept.
  }
}

/**
 * @param {Work | undefined} work
 * @returns {boolean} whether it is kept
 */
export function stash(work) {
  const files = work && stored.get(work.files);
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(KEY, JSON.stringify(files ? { ...work, files } : null));
    return Boolean(files);
  } catch {
    return false;
  }
}

/** @returns {Promise<Work | undefined>} */
export async function unstash() {
  try {
    const saved = JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? "null");
    if (!saved) return undefined;
    const files = await answer((await shelf()).get(saved.files));
    stored.set(files, saved.files);
    return Work.of({ ...saved, files, operations: Operations.of(saved.operations) });
  } catch {
    return undefined;
  }
}
