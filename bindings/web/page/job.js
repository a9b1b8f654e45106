// Writes what the form holds as a job file. The page plans that very text, so the command line does the same with it.

import { PRESET_GROUPS } from "./form.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./fields.js").Values} Values
 * @typedef {import("./operations.js").Operation} Operation
 */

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

/**
 * An operation with a tool of its own takes none of the form's cutting data, which would not suit that tool.
 * @param {Operation} operation
 * @param {Values} shared
 * @returns {Values}
 */
export function withTool(operation, shared) {
  const hasOwn = "tool" in operation.values || operation.values.kind === "drill";
  return { ...(hasOwn ? {} : shared), ...operation.values };
}

/**
 * @param {string} drawing its name
 * @param {Declaration[]} keys
 * @param {Values} values
 * @param {Operation[]} operations
 * @returns {string}
 */
export function jobFile(drawing, keys, values, operations) {
  const ofTool = keys.filter((key) => PRESET_GROUPS.tool.includes(key.group));
  const tool = Object.fromEntries(ofTool.filter((key) => key.name in values).map(({ name }) => [name, values[name]]));
  const table = (/** @type {Operation} */ operation) => {
    const own = withTool(operation, tool);
    if (own.kind === "drill") own["tool-type"] ??= "drill";
    if (operation.picks.length) own.pick = operation.picks.join(";");
    return ["", "[[operations]]", ...lines(keys, own)];
  };
  return [
    "version = 1",
    `drawing = ${JSON.stringify(drawing)}`,
    ...lines(keys.filter((key) => !key.wholeJob && !ofTool.includes(key)), values),
    "",
    "[machine]",
    ...lines(keys.filter((key) => key.wholeJob), values),
    ...operations.flatMap(table),
    "",
  ].join("\n");
}

/**
 * @param {string} message about the job file `text`, which the user has not seen
 * @param {string} text
 * @returns {string} the same with operations in place of lines
 */
export function withoutLines(message, text) {
  const operationAt = (/** @type {string} */ line) => text.split("\n").slice(0, Number(line)).filter((one) => one === "[[operations]]").length;
  return message
    .replace(/^the operation at .*?\.toml line (\d+)/, (_, line) => `operation ${operationAt(line)}`)
    .replace(/ \(the operation at .*?\.toml line (\d+)\)$/, (_, line) => ` (operation ${operationAt(line)})`)
    .replace(/ \((?:(?! \().)*\.toml line \d+\)|^.*?\.toml line \d+: /, "");
}
