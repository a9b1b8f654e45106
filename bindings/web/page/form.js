// The short form, its remembered tools and machines, and the rest folded away.

import { make } from "./dom.js";
import { fields, folded, namesAFile } from "./fields.js";
import { recall, remember } from "./memory.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./fields.js").Context & { redraw: () => void }} Context
 * @typedef {{ title: string, names: string[], preset?: "tool" | "machine" }} Section
 */

/** The groups of settings that a remembered tool or machine holds. */
export const PRESET_GROUPS = { tool: ["Tool", "Cut"], machine: ["Machine", "Program"] };

/** @type {Record<"plan" | "verify", Section[]>} */
const SECTIONS = {
  plan: [
    { title: "Tool", names: ["tool", "stick-out", "feed", "rpm"], preset: "tool" },
    { title: "Cut", names: ["engagement", "stepdown", "stock-to-leave", "finish"] },
    { title: "Machine", names: ["post", "output-units", "link-feed", "acceleration"], preset: "machine" },
    { title: "Stock and zero", names: ["stock-box", "origin"] },
  ],
  verify: [
    { title: "Stock", names: ["stock-box", "depth", "origin"] },
    { title: "Tool", names: ["tool", "stick-out", "feed", "engagement"], preset: "tool" },
    { title: "Machine", names: ["post", "link-feed", "acceleration"], preset: "machine" },
  ],
};
/** Each operation has these for itself, and the page always checks. */
const NOT_SHARED = ["kind", "depth", "pick", "part", "no-verify"];

/**
 * @param {import("./fields.js").Values} values
 * @param {Declaration[]} keys
 * @param {string[]} groups
 * @returns {import("./fields.js").Values} those in `groups`, but for files, which are not remembered
 */
export function valuesIn(values, keys, groups) {
  const wanted = keys.filter((key) => groups.includes(key.group) && !namesAFile(key) && key.name in values);
  return Object.fromEntries(wanted.map(({ name }) => [name, values[name]]));
}

/**
 * @param {"tool" | "machine"} kind
 * @param {Declaration[]} keys
 * @param {Context} context
 * @returns {HTMLElement}
 */
function presets(kind, keys, { values, changed, redraw }) {
  const known = recall()[kind];
  const current = () => valuesIn(values, keys, PRESET_GROUPS[kind]);
  const list = make("select", { name: `saved-${kind}`, ariaLabel: `Your ${kind}s` }, make("option", { value: "" }, `Your ${kind}s…`));
  list.append(...known.map(([name, own]) => make("option", { value: name, selected: JSON.stringify(own) === JSON.stringify(current()) }, name)));
  list.onchange = () => {
    const [, own] = known.find(([name]) => name === list.value) ?? [];
    if (!own) return;
    Object.keys(current()).forEach((name) => delete values[name]);
    Object.assign(values, own);
    changed(kind);
    redraw();
  };
  const store = (/** @type {string} */ name, /** @type {[string, import("./fields.js").Values][]} */ added) => {
    if (!remember({ [kind]: [...recall()[kind].filter(([other]) => other !== name), ...added] })) alert("This browser stores nothing for this page.");
    redraw();
  };
  const keep = () => {
    const name = prompt(`Remember this ${kind} as:`, list.value)?.trim();
    if (name) store(name, [[name, current()]]);
  };
  const forget = () => list.value && confirm(`Forget ${list.value}?`) && store(list.value, []);
  return make(
    "div",
    { className: "presets" },
    list,
    make("button", { type: "button", name: `keep-${kind}`, onclick: keep, ariaLabel: `Keep this ${kind}` }, "Keep"),
    make("button", { type: "button", onclick: forget, ariaLabel: `Forget this ${kind}`, disabled: known.length === 0 }, "Forget"),
  );
}

/**
 * @param {"plan" | "verify"} purpose
 * @param {Declaration[]} keys those of that purpose
 * @param {Context} context
 * @returns {HTMLElement[]}
 */
export function form(purpose, keys, context) {
  const section = (/** @type {Section} */ { title, names, preset }) => {
    const own = names.flatMap((name) => keys.filter((key) => key.name === name));
    return make("section", {}, make("h2", {}, title), fields(own, context), ...(preset ? [presets(preset, keys, context)] : []));
  };
  const elsewhere = [...SECTIONS[purpose].flatMap(({ names }) => names), ...(purpose === "plan" ? NOT_SHARED : [])];
  return [...SECTIONS[purpose].map(section), folded("All settings", keys.filter((key) => !elsewhere.includes(key.name)), context)];
}
