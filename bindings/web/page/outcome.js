// The status line, the 3D view and the buttons that save.

import { download, make, part } from "./dom.js";
import { verdict } from "./verdict.js";

/**
 * @typedef {object} Result
 * @property {string} name of the program that was checked, or of the job
 * @property {import("../js/types.js").Report} report
 * @property {string[]} filesRead
 * @property {{ name: string, tool: number, gcode: string }[]} programs
 * @property {string} [sheet]
 * @property {Data} scene
 */

/**
 * @param {string} id
 * @param {(() => void) | null} save none to disable it
 */
function offer(id, save) {
  Object.assign(part(id), { onclick: save, disabled: !save });
}

export class Outcome {
  #player = new Player(part("view"));

  /**
   * Nothing that was planned can be saved after this, since it may be of other settings.
   * @param {"waiting" | "working" | "cancelled" | "passed" | "partial" | "failed"} state
   * @param {string} words
   */
  tell(state, words) {
    Object.assign(part("status"), { textContent: words }).dataset.state = state;
    part("cancel").hidden = state !== "working";
    part("retry").hidden = state !== "cancelled";
    part("shown").hidden = true;
part("view").classList.add("stale");
    part("programs").replaceChildren(make("button", { type: "button", className: "main", disabled: true }, "Save program"));
    offer("save-sheet", null);
  }

  /** @param {boolean} plans whether there will be anything to save */
  clear(plans) {
    part("view").hidden = true;
    part("no-result").hidden = false;
    ["programs", "save-sheet", "save-job"].forEach((id) => (part(id).hidden = !plans));
  }

  /**
   * @param {{ name: string, text: string } | null} job
   * @param {() => void} saved
   */
  offerJob(job, saved = () => {}) {
    const save = (/** @type {{ name: string, text: string }} */ { name, text }) => {
      download(name, text);
      saved();
    };
    offer("save-job", job && (() => save(job)));
  }

  /**
   * @param {Result[]} results
   * @param {import("./work.js").Work} work
   * @param {import("./units.js").Units} units
   * @param {Result} shown by default the first that has a fault
   */
  show(results, work, units, shown = results.find(({ report }) => report.faults.length > 0) ?? results[0]) {
    const [{ programs, sheet, scene }, { stem }] = [shown, work];
    const { state, words } = verdict(results, shown, work, units);
    this.tell(state, words);
    const list = element(document, "#shown", HTMLSelectElement);
    list.replaceChildren(...results.map((result) => make("option", { selected: result === shown }, result.name)));
    list.onchange = () => this.show(results, work, units, results[list.selectedIndex]);
    list.hidden = results.length === 1;
    part("no-result").hidden = true;
    part("view").hidden = false;
    part("view").classList.remove("stale");
    this.#player.show(scene);
    if (state === "failed") return;
    const button = (/** @type {Result["programs"][0]} */ { name, tool, gcode }, /** @type {number} */ index) => {
      const label = programs.length > 1 ? ` ${index + 1} (T${tool})` : "";
      return make("button", { type: "button", className: "main", onclick: () => download(name, gcode) }, `Save program${label}`);
    };
    part("programs").replaceChildren(...programs.map(button));
    offer("save-sheet", sheet ? () => download(`${stem}-setup.html`, sheet) : null);
  }
}
