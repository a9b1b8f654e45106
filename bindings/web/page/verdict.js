// Puts what the simulator found in words, with all that it did not look at.
import { lengthIn, measureIn } from "./units.js";

/**
 * @typedef {import("../js/types.js").Report} Report
 * @typedef {import("./units.js").Units} Units
 */

const count = (/** @type {unknown[]} */ list, /** @type {string} */ noun) => `${list.length} ${noun}${list.length > 1 ? "s" : ""}`;

/**
 * @param {number} seconds
 * @returns {string}
 */
function clock(seconds) {
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

/**
 * @param {number[]} at
 * @param {Units} units
 * @returns {string}
 */
function place(at, units) {
  return at.map((length, axis) => `${"XYZ"[axis]} ${lengthIn(length, units)}`).join(", ");
}

/**
 * @param {Report} report
 * @param {Units} units
 * @returns {string}
 */
function stockLeft({ stock_left: left, uncut }, units) {
  if (left && left.volume_mm3 >= 1) {
    return `${measureIn(left.volume_mm3, 3, units)} of stock stays, up to ${lengthIn(left.thickest_mm, units)} thick at ${place(left.position, units)}.`;
  }
  if (left || uncut.length === 0) return "";
  const area = uncut.reduce((sum, patch) => sum + patch.area_mm2, 0);
  return `${measureIn(area, 2, units)} of stock stays out of the tool's reach in ${count(uncut, "place")}, most at ${place(uncut[0].at, units)}.`;
}

/**
 * @param {import("./outcome.js").Result[]} results one for each program that is checked, or the plan
 * @param {import("./outcome.js").Result} shown
 * @param {import("./work.js").Work} work
 * @param {Units} units
 * @returns {{ state: "passed" | "partial" | "failed", words: string }}
 */
export function verdict(results, { report }, work, units) {
  const failed = results.filter((result) => result.report.faults.length > 0);
  const faults = failed.map((result) => count(result.report.faults, "fault") + (results.length > 1 ? ` in ${result.name}` : ""));
  const skipped = report.skipped.map(({ at }) => place(at, units));
  const used = [...work.subjects, ...results.flatMap((result) => result.filesRead)];
  const unused = Object.keys(work.files).filter((name) => !used.includes(name));
  const state = failed.length ? "failed" : skipped.length ? "partial" : "passed";
  const words = [
    state === "failed" && `Check failed: ${faults.join(", ")}.`,
    state === "partial" && `Not all is cut: the tool cannot enter ${count(skipped, "face")}, at ${skipped.slice(0, 3).join("; ")}. The rest has no fault.`,
    state === "passed" && "Check passed.",
    results.length > 1 && `Each of the ${results.length} programs was run on uncut stock.`,
    work.kind === "program" && (work.shape ? `The part is ${work.shape}.` : !("part-model" in work.values) && "Gouges were not looked for: drop the part's model or drawing."),
    unused.length > 0 && `Not used: ${unused.join(", ")}.`,
    `Run time ${clock(report.time_s)}.`,
    `Least stick-out ${lengthIn(report.least_stick_out_mm ?? 0, units)}.`,
    stockLeft(report, units),
    report.warnings.length > 0 && `${count(report.warnings, "warning")} under the picture.`,
  ];
  return { state, words: words.filter(Boolean).join(" ") };
}
