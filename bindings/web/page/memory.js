// What the browser remembers between visits.

/**
 * @typedef {import("./fields.js").Values} Values
 * @typedef {{ units: import("./units.js").Units, last: Values, tool: [string, Values][], machine: [string, Values][] }} Memory
 */

const KEY = "pocketmill-1";

/** @returns {Memory} */
export function recall() {
  /** @type {Memory} */
  const blank = { units: "mm", last: {}, tool: [], machine: [] };
  try {
    return { ...blank, ...JSON.parse(localStorage.getItem(KEY) ?? "{}") };
  } catch {
    return blank;
  }
}

/**
 * Changes only what it is given, so that another tab's tools are kept.
 * @param {Partial<Memory>} change
 * @returns {boolean} false where the browser stores nothing
 */
export function remember(change) {
  try {
    localStorage.setItem(KEY, JSON.stringify({ ...recall(), ...change }));
    return true;
  } catch {
    return false;
  }
}
