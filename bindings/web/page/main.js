// Starts the page.
import { make, part } from "./dom.js";
import { Engine } from "./engine.js";
import { onFiles } from "./files.js";
import { recall, remember } from "./memory.js";
import { Opener } from "./opener.js";
import { SAMPLES } from "./samples.js";
import { Workbench } from "./workbench.js";

/** @returns {Promise<Opener>} */
async function start() {
  /** @type {{ value?: import("../js/request.js").Declarations, error?: { message: string } }} */
  const { value: keys, error } = await new Engine().run("declarations");
  if (!keys) throw new Error(error?.message);
  return new Opener(new Workbench(keys, (setting, file) => inTurn((opener) => opener.attach(setting, file))));
}

const started = start();
let last = Promise.resolve(true);

/**
 * Runs `step` once the page has started and each earlier step has ended, and shows what goes wrong.
 * @param {(opener: Opener) => unknown} step
 * @returns {Promise<boolean>} whether it went well
 */
function inTurn(step) {
  const complain = (/** @type {Error} */ { message }) => {
    Object.assign(part("trouble"), { textContent: message, hidden: false, className: "" });
    return false;
  };
  const turn = last.then(() => started.then(step).then(() => true, complain));
  document.body.ariaBusy = "true";
  turn.then(() => (document.body.ariaBusy = String(turn !== last)));
  return (last = turn);
}

/**
 * @param {string} name
 * @returns {Promise<File>}
 */
async function sampleFile(name) {
  return new File([await (await fetch(`samples/${name}`)).blob()], name);
}

inTurn((opener) => opener.restore());
onFiles((files) => files.length > 0 && inTurn((opener) => opener.open(files)));
part("form").onsubmit = (event) => event.preventDefault();
for (const sample of SAMPLES) {
  const onclick = () => inTurn(async (opener) => opener.open(await Promise.all(sample.files.map(sampleFile)), sample));
  part("samples").append(make("button", { type: "button", onclick }, sample.title));
}

const units = element(document, "#units", HTMLSelectElement);
const takeUnits = () => {
  const chosen = units.value === "inch" ? "inch" : "mm";
  remember({ units: chosen });
  inTurn(({ bench }) => bench.setUnits(chosen));
};
units.onchange = takeUnits;
// The user may have chosen inches before this script has loaded.
if (units.value === "inch") takeUnits();
else units.value = recall().units;
