// Starts the page.

import { make, part } from "./dom.js";
import { Engine } from "./engine.js";
import { onFiles, read } from "./files.js";
import { remember } from "./memory.js";
import { SAMPLES, SAMPLE_CUT } from "./samples.js";
import { Workbench } from "./workbench.js";

/** @returns {Promise<Workbench>} */
async function start() {
  /** @type {{ value?: import("../js/request.js").Declarations, error?: { message: string } }} */
  const { value: keys, error } = await new Engine().run("declarations");
  if (!keys) throw new Error(error?.message);
  const bench = new Workbench(keys);
  const units = element(document, "#units", HTMLSelectElement);
  units.value = bench.units;
  units.onchange = () => {
    bench.units = units.value === "inch" ? "inch" : "mm";
    bench.values["output-units"] = bench.units;
    remember({ units: bench.units });
    if (bench.subject) bench.edit(() => {});
  };
  return bench;
}

/** @param {Error} error */
function complain({ message }) {
  Object.assign(part("trouble"), { textContent: message, hidden: false });
}

const started = start();
started.catch(complain);

/**
 * @param {File[] | Promise<File[]>} files
 * @param {import("./workbench.js").Start} [values]
 */
async function open(files, values) {
  const contents = Object.fromEntries(await Promise.all((await files).map(read)));
  await (await started).open(contents, values);
}

/**
 * @param {string} name
 * @returns {Promise<File>}
 */
async function sampleFile(name) {
  return new File([await (await fetch(`samples/${name}`)).blob()], name);
}

onFiles((files) => open(files).catch(complain));
part("form").onsubmit = (event) => event.preventDefault();
for (const { title, files, values, depth } of SAMPLES) {
  const onclick = () => open(Promise.all(files.map(sampleFile)), { values: { ...SAMPLE_CUT, ...values }, depth }).catch(complain);
  part("samples").append(make("button", { type: "button", onclick }, title));
}
