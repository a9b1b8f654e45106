// Tools and machines: those that are kept by name, and the last of each.
import { make } from "./dom.js";
import { namesAFile } from "./fields.js";
import { recall, remember } from "./memory.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./fields.js").Values} Values
 * @typedef {"tool" | "machine"} Kind
 */

/** The groups of settings that each holds. */
export const PRESET_GROUPS = { tool: ["Tool", "Cut"], machine: ["Machine", "Program"] };
/** These are in those groups, but belong to one part and its setup. */
const OF_THE_PART = ["work-offset", "program-number", "clearance-height", "safe-height", "feed-height", "output-units", "program-units"];

/**
 * @param {Values} values
 * @param {Declaration[]} keys
 * @param {Kind[]} kinds
 * @returns {Values} those that describe `kinds`, but for the names of files
 */
export function presetIn(values, keys, ...kinds) {
  const groups = kinds.flatMap((kind) => PRESET_GROUPS[kind]);
  const wanted = keys.filter((key) => groups.includes(key.group) && !namesAFile(key) && !OF_THE_PART.includes(key.name) && key.name in values);
  return Object.fromEntries(wanted.map(({ name }) => [name, values[name]]));
}

/**
 * @param {Kind} kind
 * @param {Declaration[]} keys
 * @param {import("./form.js").Context} context
 * @returns {HTMLSelectElement} in which the one that the form holds is chosen
 */
function choices(kind, keys, { values, changed, redraw }) {
  const known = recall()[kind];
  const list = make("select", { name: `saved-${kind}`, ariaLabel: `Your ${kind}s` }, make("option", { value: "" }, `Your ${kind}s…`));
  list.append(...known.map(([name]) => make("option", { value: name }, name)));
  const words = (/** @type {Values} */ own) => JSON.stringify(presetIn(own, keys, kind));
  const follow = () => (list.value = known.findLast(([, own]) => words(own) !== "{}" && words(own) === words(values))?.[0] ?? "");
  follow();
  list.addEventListener("follow", follow);
  list.oninput = () => {
    const [, own] = known.find(([name]) => name === list.value) ?? [];
    if (!own) return;
    Object.keys(presetIn(values, keys, kind)).forEach((name) => delete values[name]);
    // Millimetres are the default, so a machine that names them does not mean to overrule the page's units.
    Object.assign(values, Object.fromEntries(Object.entries(own).filter(([name, value]) => name !== "output-units" || value !== "mm")));
    changed(kind);
    redraw();
  };
  return list;
}

/**
 * @param {Kind} kind
 * @param {Declaration[]} keys
 * @param {import("./form.js").Context} context
 * @returns {HTMLElement}
 */
export function presets(kind, keys, context) {
  const list = choices(kind, keys, context);
  const store = (/** @type {string} */ name, /** @type {[string, Values][]} */ added) => {
    if (!remember({ [kind]: [...recall()[kind].filter(([other]) => other !== name), ...added] })) alert("This browser stores nothing for this page.");
    context.redraw();
  };
  const keep = () => {
    const own = presetIn(context.values, keys, kind);
    if (Object.keys(own).length === 0) return alert(`Fill in the ${kind} first.`);
    const name = prompt(`Remember this ${kind} as:`, list.value)?.trim();
    const isTaken = recall()[kind].some(([other]) => other === name);
    if (name && (!isTaken || confirm(`Replace the ${kind} that is kept as ${name}?`))) store(name, [[name, own]]);
  };
  const forget = () => {
    const name = list.value || prompt(`Forget which ${kind}?`)?.trim();
    if (name && confirm(`Forget ${name}?`)) store(name, []);
  };
  return make(
    "div",
    { className: "presets" },
    list,
    make("button", { type: "button", name: `keep-${kind}`, onclick: keep, ariaLabel: `Keep this ${kind}` }, "Keep"),
    make("button", { type: "button", name: `forget-${kind}`, onclick: forget, ariaLabel: `Forget this ${kind}`, disabled: list.length === 1 }, "Forget"),
  );
}
