// Puts the engine's diagnostics in the form's terms: its fields for flags, and its cards for operations.
import { labelOf } from "./fields.js";

/**
 * @typedef {import("../js/types.js").Diagnostic & { words: (string | [string])[] }} Told each word is text, or a setting in a list of one
 * @typedef {import("./work.js").Work} Work
 */

/**
 * @param {Told} told
 * @param {Work} work
 * @returns {import("./operations.js").Operation | undefined} the job file leaves out the empty ones, and so counts differently
 */
function operationOf({ operation }, work) {
  return work.operations.ready(work.kind === "model")[(operation ?? 0) - 1];
}

/**
 * @param {Told} told
 * @param {Work} work
 * @param {string} [setting] at fault
 * @returns {string}
 */
export function worded(told, work, setting) {
  if (work.kind === "job") return told.message;
  const operation = operationOf(told, work);
  const card = operation && work.operations.all.length > 1 ? `operation ${work.operations.all.indexOf(operation) + 1}: ` : "";
  const words = told.words.map((word) => (typeof word === "string" ? word : word[0] ? `“${labelOf(word[0])}”` : "--"));
  return card + (setting ? `${labelOf(setting).toLowerCase()}: ` : "") + words.join("");
}

/**
 * @param {Told} told
 * @param {Work} work
 * @returns {import("./panel.js").Field[]} the one that is at fault or would mend it, if any
 */
export function fieldsOf(told, work) {
  const [name, operation] = [told.setting, operationOf(told, work)];
  if (!name || work.kind === "job") return [];
  const isOwn = operation && (name in operation.values || ["depth", "kind", "pick"].includes(name));
  return [{ name, operation: isOwn ? operation : undefined }];
}
