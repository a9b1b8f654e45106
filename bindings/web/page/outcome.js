// The status line, the 3D view and the buttons that save.

import { download, make, part } from "./dom.js";
import { lengthIn } from "./units.js";

/** @typedef {{ report: import("../js/types.js").Report, programs: { tool: number, gcode: string }[], sheet?: string, scene: Data }} Result */

/**
 * @param {string} id
 * @param {(() => void) | null} save none to disable it
 */
function offer(id, save) {
  Object.assign(part(id), { onclick: save, disabled: !save });
}

/**
 * @param {number} seconds
 * @returns {string}
 */
function clock(seconds) {
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

export class Outcome {
  #player = new Player(part("view"));

  /**
   * Nothing that was planned can be saved after this, since it may be of other settings.
   * @param {"waiting" | "working" | "cancelled" | "passed" | "failed"} state
   * @param {string} words
   */
  tell(state, words) {
    Object.assign(part("status"), { textContent: words }).dataset.state = state;
    part("cancel").hidden = state !== "working";
    part("retry").hidden = state !== "cancelled";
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

  /** @param {{ name: string, text: string } | null} job */
  offerJob(job) {
    offer("save-job", job && (() => download(job.name, job.text)));
  }

  /**
   * @param {Result} result
   * @param {string} stem of the names to save by
   * @param {import("./units.js").Units} units
   */
  show({ report, programs, sheet, scene }, stem, units) {
    const count = (/** @type {unknown[]} */ list, /** @type {string} */ noun) => `${list.length} ${noun}${list.length > 1 ? "s" : ""}`;
    const isClean = report.faults.length === 0;
    const words = [
      isClean ? "Check passed." : `Check failed: ${count(report.faults, "fault")}.`,
      `Run time ${clock(report.time_s)}.`,
      `Least stick-out ${lengthIn(report.least_stick_out_mm ?? 0, units)}.`,
      report.warnings.length ? `${count(report.warnings, "warning")} under the picture.` : "",
    ];
    this.tell(isClean ? "passed" : "failed", words.join(" "));
    part("no-result").hidden = true;
    part("view").hidden = false;
    part("view").classList.remove("stale");
    this.#player.show(scene);
    if (!isClean) return;
    const button = (/** @type {Result["programs"][0]} */ { tool, gcode }, /** @type {number} */ index) => {
      const [suffix, label] = programs.length > 1 ? [`-${index + 1}-T${tool}`, ` ${index + 1} (T${tool})`] : ["", ""];
      return make("button", { type: "button", className: "main", onclick: () => download(`${stem}${suffix}.nc`, gcode) }, `Save program${label}`);
    };
    part("programs").replaceChildren(...programs.map(button));
    offer("save-sheet", sheet ? () => download(`${stem}-setup.html`, sheet) : null);
  }
}
