// Writes what the form holds as a job file. The page plans that very text, so the command line does the same with it.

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

/**
 * @param {string} text
 * @returns {string} a TOML value
 */
function quoted(text) {
  const isBare = /^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?)$/.test(text);
  return isBare ? text : JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

const several = (/** @type {string} */ text) => text.split(";").map((one) => one.trim()).filter(Boolean);

/**
 * @param {Declaration[]} keys
 * @param {Values} values
 * @returns {string[]}
 */
function lines(keys, values) {
  const list = (/** @type {string} */ text) => `[${several(text).map((one) => JSON.stringify(one)).join(", ")}]`;
  return keys.filter((key) => key.name in values).map(({ name, repeats }) => `${name} = ${(repeats ? list : quoted)(values[name])}`);
}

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
 * @returns {string}
 */
export function jobFile(work, keys) {
  const { values } = work;
  const table = (/** @type {Operation} */ operation) => {
    const own = { ...inheritedBy(operation, values, keys.filter(isOfTool)), ...operation.values };
    if (own.kind === "drill") own["tool-type"] ??= "drill";
    if (operation.picks.length) own.pick = operation.picks.join(";");
    for (const [name, unit] of values["output-units"] === "inch" ? Object.entries(PLAIN_UNITS) : []) if (Number(own[name])) own[name] += unit;
    return ["", "[[operations]]", ...lines(keys, own)];
  };
  return [
    "version = 1",
    `drawing = ${JSON.stringify(work.shape)}`,
    ...lines(keys.filter((key) => !key.wholeJob && !isOfTool(key)), values),
    "",
    "[machine]",
    ...lines(keys.filter((key) => key.wholeJob), values),
    ...readyIn(work).flatMap(table),
    "",
  ].join("\n");
}

/**
 * @param {string} message which counts the operations of the job file, where the empty ones are left out
 * @param {Work} work
 * @returns {string} the same with the numbers of their cards
 */
export function renumbered(message, work) {
  return message.replace(/\boperation (\d+)/g, (_, number) => `operation ${work.operations.all.indexOf(readyIn(work)[number - 1]) + 1}`);
}

/**
 * @param {import("./engine.js").Failure} failure about the job file `text`, which the user has not seen
 * @param {string} text
 * @param {Work} work
 * @returns {import("./engine.js").Failure & { operation?: Operation }} the same in the form's terms, with the operation whose own setting is at fault
 */
export function located(failure, text, work) {
  const operationAt = (/** @type {string} */ line) => text.split("\n").slice(0, Number(line)).filter((one) => one === "[[operations]]").length;
  const message = failure.message
    .replace(/^the operation at .*?\.toml line (\d+)/, (_, line) => `operation ${operationAt(line)}`)
    .replace(/ \(the operation at .*?\.toml line (\d+)\)$/, (_, line) => ` (operation ${operationAt(line)})`)
    .replace(/ \((?:(?! \().)*\.toml line \d+\)|^.*?\.toml line \d+: /, "");
  const [ready, setting] = [readyIn(work), failure.setting ?? ""];
  const named = ready[Number(/\boperation (\d+)/.exec(message)?.[1] ?? 1) - 1];
  const isOwn = named && (setting in named.values || ["depth", "kind", "pick"].includes(setting));
  return { ...failure, message: renumbered(message, work), operation: isOwn ? named : undefined };
}
