// Carries the faces and the zero that were chosen over to another reading of the same file.
import { millimetres } from "./units.js";

/** @typedef {import("./picker.js").Outline} Outline */

/** These multiply every coordinate. */
const SCALES = ["scale", "units", "dpi"];
/** Two outlines within this of each other, mm, are one. Curves are flattened afresh at each scale. */
const NEAR = 0.01;

const numbers = (/** @type {string} */ text) => text.split(",").map(millimetres);

/**
 * @param {import("./work.js").Work} work
 * @param {import("./work.js").Work["reading"]} reading the settings that give `after`
 * @param {Outline} before
 * @param {Outline} after
 * @returns {string} what could not be carried over, if anything
 */
export function carryOver(work, reading, before, after) {
  const differs = (/** @type {string} */ name) => work.reading[name] !== reading[name];
  const width = (/** @type {Outline} */ { bounds }) => bounds[2] - bounds[0];
  const scale = SCALES.some(differs) ? width(after) / width(before) : 1;
  const isSame = (/** @type {number[]} */ old, /** @type {number[]} */ now) => old.every((at, index) => Math.abs(at * scale - now[index]) < NEAR * Math.max(scale, 1));
  const lost = new Set();

  const moved = (/** @type {string} */ pick) => {
    const old = before.faces.find((face) => face.pick === pick);
    const apart = (/** @type {{ pick: string }} */ face) => Math.hypot(...numbers(face.pick).map((at, axis) => at - numbers(pick)[axis] * scale));
    const [now] = after.faces.filter(({ size }) => old && isSame(old.size, size)).sort((a, b) => apart(a) - apart(b));
    if (!now) lost.add("faces that have changed");
    return now ? [now.pick] : [];
  };
  for (const operation of work.operations.all) {
    operation.picks = operation.picks.flatMap(moved);
    if (scale !== 1 && operation.isManual && operation.values.kind === "drill") delete operation.values.tool;
  }

  const zero = numbers(work.values.origin ?? "");
  if (zero.every(Number.isFinite) && (differs("up") || (scale !== 1 && !isSame(before.bounds, after.bounds)))) {
    delete work.values.origin;
    lost.add("the zero");
  } else if (zero.every(Number.isFinite) && scale !== 1) {
    work.values.origin = zero.map((at, axis) => Number((axis < 2 || after.heights ? at * scale : at).toFixed(6))).join(",");
  }
  work.reading = reading;
  return lost.size ? `Choose again: ${[...lost].join(", and ")}.` : "";
}
