// Each operation's card in the form.
import { make } from "./dom.js";
import { fields, folded } from "./fields.js";
import { inheritedBy } from "./job.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./operations.js").Operation} Operation
 * @typedef {import("./form.js").Context & { work: import("./work.js").Work, outline: import("./picker.js").Outline | null }} Context
 */

/** Faces are picked on one reading of the drawing, so no operation has its own. */
const NOT_OWN = ["pick", "units", "scale", "dpi", "up"];

/**
 * @param {Operation} operation
 * @param {boolean} isModel
 * @returns {string[]} the settings that its kind most needs
 */
function shortNames({ values }, isModel) {
  if (isModel) return ["kind", ...(values.kind === "surface" ? ["tool", "corner-radius", "scallop", "feed", "rpm"] : ["depth", "step-up"])];
  return ["kind", "depth", ...({ drill: ["tool", "peck", "feed", "rpm"], profile: ["tabs", "tab-height"] }[values.kind] ?? [])];
}

/**
 * @param {Operation} operation
 * @param {Context} context
 * @returns {string} what it cuts
 */
function title({ picks, values }, { work, outline }) {
  if (work.kind === "model") return "The whole model";
  const parts = outline?.edges.length ?? 1;
  if (values.part) return parts > 1 ? `The edges of ${parts} parts` : "The part's edge";
  return ["Click its faces", "One face", "Two faces"][picks.length] ?? `${picks.length} faces`;
}

/**
 * @param {Operation} operation
 * @param {Context} context
 * @returns {HTMLElement}
 */
function heading(operation, context) {
  const { operations } = context.work;
  const index = operations.all.indexOf(operation);
  const choice = make("input", { type: "radio", name: "active", checked: operation === operations.active, onchange: () => (operations.active = operation) });
  const button = (/** @type {string} */ sign, /** @type {string} */ verb, /** @type {() => void} */ act) => {
    const onclick = () => {
      act();
      context.changed("operations");
      context.redraw();
    };
    return make("button", { type: "button", name: verb, onclick, title: verb, ariaLabel: `${verb} operation ${index + 1}` }, sign);
  };
  const earlier = button("↑", "Move up", () => operations.all.splice(index - 1, 0, ...operations.all.splice(index, 1)));
  const remove = button("✕", "Remove", () => operations.remove(operation));
  return make("p", { className: "buttons" }, make("label", {}, choice, ` ${index + 1} · ${title(operation, context)}`), ...(index ? [earlier] : []), remove);
}

/**
 * @param {Operation} operation
 * @param {Declaration[]} keys
 * @param {Context} context
 * @returns {HTMLElement}
 */
export function card(operation, keys, context) {
  const { work, outline } = context;
  const { kind } = operation.values;
  const changed = (/** @type {string} */ name) => {
    if (name === "kind" || name === "tool") operation.isManual = true;
    if (name === "kind") work.operations.changeKind(operation, kind, outline?.faces ?? []);
    context.changed(name);
    if (["kind", "tool", "part"].includes(name)) context.redraw();
  };
  const own = { ...context, values: operation.values, inherited: inheritedBy(operation, work.values, keys), changed };
  const short = shortNames(operation, work.kind === "model");
  const rest = keys.filter((key) => !key.wholeJob && !short.includes(key.name) && !NOT_OWN.includes(key.name));
  const shortKeys = short.flatMap((name) => keys.filter((key) => key.name === name));
  const item = make("li", {}, heading(operation, context), fields(shortKeys, own), folded("For this operation alone", rest, own));
  item.style.setProperty("--colour", work.operations.colourOf(operation));
  return item;
}
