// Lays what the form holds out as a job file. The page plans that very file, so the command line does the same with it.

import { PRESET_GROUPS } from "./presets.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./fields.js").Values} Values
 * @typedef {import("./operations.js").Operation} Operation
 * @typedef {import("./work.js").Work} Work
 */

/** What must be given, each in one of its ways. */
const NEEDED = [["tool"], ["feed", "chip-load", "tool-table"], ["rpm", "surface-speed", "tool-table"]];
/** Beside inches, a bare number for one of these is in doubt to the engine, though not to the form. */
const PLAIN_UNITS = { tool: "mm", feed: "mm/min" };

const several = (/** @type {string} */ text) => text.split(";").map((one) => one.trim()).filter(Boolean);


/**
 * @param {Declaration[]} keys
 * @param {Values} values
 * @returns {Record<string, string | string[]>} those of `keys`, as the package takes them
 */
export function asSettings(keys, values) {
  const given = keys.filter((key) => key.name in values);
  return Object.fromEntries(given.map(({ name, repeats }) => [name, repeats ? several(values[name]) : values[name]]));
}

const hasOwnTool = (/** @type {Operation} */ { values }) => "tool" in values || values.kind === "drill";
const isOfTool = (/** @type {Declaration} */ key) => PRESET_GROUPS.tool.includes(key.group);
const readyIn = (/** @type {Work} */ work) => work.operations.ready(work.kind === "model");

/**
 * An operation with a tool of its own takes none of the form's cutting data, which would not suit that tool.
 * @param {Operation} operation
 * @param {Values} shared
 * @param {Declaration[]} keys
 * @returns {Values} those that hold for it where it gives none
 */
export function inheritedBy(operation, shared, keys) {
  const taken = keys.filter((key) => key.name in shared && !(hasOwnTool(operation) && isOfTool(key)));
  return Object.fromEntries(taken.map(({ name }) => [name, shared[name]]));
}

/**
 * @param {Work} work
 * @returns {import("./panel.js").Field[]} those that must yet be filled in
 */
export function blanks(work) {
  if (work.kind === "program") {
    const hasStock = ["stock", "stock-box", "part-model"].some((name) => name in work.values);
    const needed = work.files[work.shape]?.kind === "drawing" ? ["depth"] : work.shape || hasStock ? [] : ["stock-box"];
    return needed.filter((name) => !(name in work.values)).map((name) => ({ name }));
  }
  return readyIn(work).flatMap((operation) => {
    const values = { ...(hasOwnTool(operation) ? {} : work.values), ...operation.values };
    const lacking = [...(work.kind === "model" ? [] : [["depth"]]), ...NEEDED].filter((ways) => !ways.some((name) => name in values));
    return lacking.map(([name]) => ({ name, operation: name === "depth" || hasOwnTool(operation) ? operation : undefined }));
  });
}

/**
 * @param {Work} work
 * @param {Declaration[]} keys
 * @returns {[string, string | string[]][][]} the settings at its top, those under [machine], and those of each operation
 */
export function jobTables(work, keys) {
  const { values } = work;
  const table = (/** @type {Operation} */ operation) => {
    const own = { ...inheritedBy(operation, values, keys.filter(isOfTool)), ...operation.values };
    if (own.kind === "drill") own["tool-type"] ??= "drill";
    if (operation.picks.length) own.pick = operation.picks.join(";");
    for (const [name, unit] of values["output-units"] === "inch" ? Object.entries(PLAIN_UNITS) : []) if (Number(own[name])) own[name] += unit;
    return asSettings(keys, own);
  };
  const top = { drawing: work.shape, ...asSettings(keys.filter((key) => !key.wholeJob && !isOfTool(key)), values) };
  return [top, asSettings(keys.filter((key) => key.wholeJob), values), ...readyIn(work).map(table)].map(Object.entries);
}
