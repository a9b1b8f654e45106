// Makes a field for any setting, from its declaration.

import { make } from "./dom.js";
import { kept, shown, unitName } from "./units.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {Record<string, string>} Values
 * @typedef {object} Context
 * @property {Values} values what the fields show and change
 * @property {Values} inherited what holds where those say nothing, in place of the defaults
 * @property {"plan" | "verify"} purpose
* @property {import("./units.js").Units} units
 * @property {(name: string) => void} changed
 * @property {() => void} redraw
 * @property {(setting: string, file: File) => Promise<boolean>} attach takes a file that a setting names, if it can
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
 * @returns {string} what holds if its field is empty, where that is short
 */
function usualOf({ name, help }, { inherited, purpose }) {
  const own = purpose === "verify" ? help.split("when verifying").at(-1) : help;
  return inherited[name] ?? /\[default: ([^\];]{1,9})(\]|; no limit)/.exec(own ?? "")?.[1] ?? "";
}

/**
 * @param {Declaration} key
 * @param {Context} context
 * @returns {HTMLElement[]} the control first
 */
function control(key, context) {
  const { values, units, changed, attach } = context;
  const { name, value: hint } = key;
  const set = (/** @type {string} */ value) => {
    if (value) values[name] = value;
    else delete values[name];
    changed(name);
  };
  const usual = usualOf(key, context);
  if (hint === null) {
    const box = make("input", { name, type: "checkbox", checked: (values[name] ?? usual) === "true" });
    box.oninput = () => set(box.checked === (usual === "true") ? "" : String(box.checked));
    return [box];
  }
  if (/^[a-z0-9-]+(\|[a-z0-9-]+)+$/.test(hint)) {
    const choices = hint.split("|").filter((choice) => choice !== usual).map((choice) => make("option", { value: choice }, choice));
    const list = make("select", { name, oninput: () => set(list.value) }, make("option", { value: "" }, usual || "default"), ...choices);
    list.value = values[name] === usual ? "" : (values[name] ?? "");
    return [list];
  }
  const placeholder = usual ? shown(usual, key, units) : hint.includes(",") ? hint.replace(/^.*\|/, "") : "";
  const text = make("input", { name, placeholder, value: shown(values[name] ?? "", key, units), autocomplete: "off", spellcheck: false });
  text.oninput = () => set(kept(text.value, key, units));
  if (!namesAFile(key)) return [text];
  const chooser = make("input", { type: "file", ariaLabel: `Choose the ${labelOf(name).toLowerCase()}` });
  chooser.onchange = async () => {
    const file = chooser.files?.[0];
    if (!file || !(await attach(name, file))) return;
    // A machine file leaves its figures in the form, and not its name.
    set(name === "machine" ? "" : file.name);
    context.redraw();
  };
  return name === "machine" ? [chooser] : [text, chooser];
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

/** @type {WeakMap<Values, Record<string, boolean>>} which groups the user has opened or closed, with "" for the whole */
const folds = new WeakMap();

/**
 * @param {Values} values
 * @returns {Record<string, boolean>}
 */
function foldsOf(values) {
  return folds.get(values) ?? /** @type {Record<string, boolean>} */ (folds.set(values, {}).get(values));
}

/**
 * Has the field for `key` shown when the form of `values` is next drawn.
 * @param {Values} values
 * @param {Declaration | undefined} key
 */
export function unfold(values, key) {
  if (key && key.name !== "pick") Object.assign(foldsOf(values), { "": true, [key.group]: true });
}

/**
 * The settings folded away, group by group. Its title names those that are set, and their groups start open.
 * @param {string} title
 * @param {Declaration[]} keys
 * @param {Context} context
 * @returns {HTMLElement}
 */
export function folded(title, keys, context) {
  const isSet = (/** @type {Declaration} */ key) => key.name in context.values;
  const opened = foldsOf(context.values);
  const fold = (/** @type {string} */ name, /** @type {boolean} */ startsOpen, /** @type {string} */ summary) => {
    const details = make("details", { open: (opened[name] ??= startsOpen) }, make("summary", {}, summary));
    // The toggle event may come only after the form has been drawn again.
    details.children[0].addEventListener("click", () => (opened[name] = !details.open));
    details.addEventListener("toggle", () => details.isConnected && (opened[name] = details.open));
    return details;
  };
  const group = (/** @type {string} */ name) => {
    const own = keys.filter((key) => key.group === name);
    const details = fold(name, own.some(isSet), name);
    details.append(fields(own, context, true));
    return details;
  };
  const whole = fold("", false, title);
  const list = whole.children[0].appendChild(make("small"));
  const name = () => (list.textContent = keys.filter(isSet).map((key) => labelOf(key.name).toLowerCase()).join(", "));
  name();
  whole.addEventListener("input", name);
  const fill = () => {
    if (!whole.open || whole.children.length > 1) return;
    if (context.units === "inch") whole.append(make("small", {}, "Defaults in brackets are in millimetres."));
    whole.append(...[...new Set(keys.map((key) => key.group))].map(group));
  };
  whole.addEventListener("toggle", fill);
  fill();
  return whole;
}
