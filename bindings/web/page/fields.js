// Makes a field for any setting, from its declaration.

import { make } from "./dom.js";
import { kept, shown, unitName } from "./units.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {Record<string, string>} Values
 * @typedef {object} Context
 * @property {Values} values what the fields show and change
 * @property {import("./units.js").Units} units
 * @property {(name: string) => void} changed
 * @property {(file: File) => Promise<boolean>} attach takes a file that a setting names, if it can
 */

/** @type {Record<string, string>} */
const LABELS = { tool: "Tool diameter", rpm: "Spindle speed", post: "Controller", origin: "Zero", machine: "Machine file", "link-feed": "Fastest feed", "output-units": "Program in" };

/**
 * @param {string} name
 * @returns {string}
 */
export function labelOf(name) {
  return LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");
}

/**
 * @param {Declaration} key
 * @returns {boolean}
 */
export function namesAFile(key) {
  return ["FILE", "DRAWING", "CSV"].includes(key.value ?? "");
}

/**
 * @param {Declaration} key
 * @param {Context} context
 * @returns {HTMLElement[]} the control first
 */
function control(key, { values, units, changed, attach }) {
  const { name, value: hint } = key;
  const set = (/** @type {string} */ value) => {
    if (value) values[name] = value;
    else delete values[name];
    changed(name);
  };
  const usual = /\[default: ([^\]]{1,9})\]/.exec(key.help)?.[1] ?? "";
  if (hint === null) {
    const box = make("input", { name, type: "checkbox", checked: values[name] === "true", onchange: () => set(box.checked ? "true" : "") });
    return [box];
  }
  if (/^[a-z0-9-]+(\|[a-z0-9-]+)+$/.test(hint)) {
    const choices = hint.split("|").filter((choice) => choice !== usual).map((choice) => make("option", { value: choice }, choice));
    const list = make("select", { name, onchange: () => set(list.value) }, make("option", { value: "" }, usual || "default"), ...choices);
    list.value = values[name] === usual ? "" : (values[name] ?? "");
    return [list];
  }
  const placeholder = usual ? shown(usual, key, units) : hint.includes(",") ? hint.replace("lower-left|centre|", "") : "";
  const text = make("input", { name, placeholder, value: shown(values[name] ?? "", key, units), autocomplete: "off", spellcheck: false });
  text.oninput = () => set(kept(text.value, key, units));
  if (!namesAFile(key)) return [text];
  const chooser = make("input", { type: "file", ariaLabel: `Choose the ${labelOf(name).toLowerCase()}` });
  chooser.onchange = async () => {
    const file = chooser.files?.[0];
    if (file && (await attach(file))) set((text.value = file.name));
  };
  return [text, chooser];
}

/**
 * @param {Declaration} key
 * @param {Context} context
 * @param {boolean} isExplained whether its help is written out
 * @returns {HTMLElement}
 */
function field(key, context, isExplained) {
  const unit = unitName(key, context.units);
  const label = make("span", {}, labelOf(key.name) + (unit && `, ${unit}`));
  const help = key.help.replace(", mm/min", "") + (key.repeats ? ". Put ; between several" : "");
  const parts = key.value === null ? [...control(key, context), label] : [label, ...control(key, context)];
  const className = `field ${key.value === null ? "switch" : /X0/.test(key.value) ? "wide" : ""}`;
  return make("label", { className, title: help }, ...parts, ...(isExplained ? [make("small", {}, help)] : []));
}

/**
 * @param {Declaration[]} keys
 * @param {Context} context
 * @returns {HTMLElement}
 */
export function fields(keys, context, isExplained = false) {
  return make("div", { className: "fields" }, ...keys.map((key) => field(key, context, isExplained)));
}

/**
 * The settings folded away, group by group. Groups that hold a value start open.
 * @param {string} title
 * @param {Declaration[]} keys
 * @param {Context} context
 * @returns {HTMLElement}
 */
export function folded(title, keys, context) {
  const isSet = (/** @type {Declaration} */ key) => key.name in context.values;
  const group = (/** @type {string} */ name) => {
    const own = keys.filter((key) => key.group === name);
    return make("details", { open: own.some(isSet) }, make("summary", {}, name), fields(own, context, true));
  };
  const count = keys.filter(isSet).length;
  const whole = make("details", {}, make("summary", {}, count ? `${title} (${count} set)` : title));
  const note = context.units === "inch" ? [make("small", {}, "Defaults in brackets are in millimetres.")] : [];
  whole.addEventListener("toggle", () => whole.append(...note, ...[...new Set(keys.map((key) => key.group))].map(group)), { once: true });
  return whole;
}
