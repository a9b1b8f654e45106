// What the browser remembers between visits.

/**
 * @typedef {import("./fields.js").Values} Values
 * @typedef {{ units: import("./units.js").Units, last: Values, tool: [string, Values][], machine: [string, Values][] }} Memory
 */

const KEY = "pocketmill-1";

/**
 * A machine may have been kept with a switch that sent Z home before a tool change, as a retract by G28 does.
 * @param {Values} values
 * @returns {Values}
 */
function migrated({ "home-for-tool-change": homes, ...values }) {
  return homes === "true" ? { ...values, retract: "g28" } : values;
}

/** @returns {Memory} */
export function recall() {
  /** @type {Memory} */
  const blank = { units: "mm", last: {}, tool: [], machine: [] };
  try {
    /** @type {Memory} */
    const stored = { ...blank, ...JSON.parse(localStorage.getItem(KEY) ?? "{}") };
    return { ...stored, last: migrated(stored.last), machine: stored.machine.map(([name, own]) => [name, migrated(own)]) };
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
