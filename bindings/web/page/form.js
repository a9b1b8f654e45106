// The short form, and the rest folded away.
import { make } from "./dom.js";
import { fields, folded } from "./fields.js";
import { presets } from "./presets.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {import("./fields.js").Context} Context
 * @typedef {{ title: string, names: string[], preset?: import("./presets.js").Kind }} Section
 */

/** @type {Record<"plan" | "verify", Section[]>} */
const SECTIONS = {
  plan: [
    { title: "Tool", names: ["tool", "stick-out", "feed", "rpm"], preset: "tool" },
    { title: "Cut", names: ["engagement", "stepdown", "stock-to-leave", "finish"] },
    { title: "Machine", names: ["post", "output-units", "link-feed", "acceleration"], preset: "machine" },
    { title: "Stock and zero", names: ["stock-box", "origin", "held-below"] },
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
 * @param {Declaration[]} keys those of the context's purpose
 * @param {Context} context
 * @returns {HTMLElement[]}
 */
export function form(keys, context) {
  const { purpose } = context;
  const section = (/** @type {Section} */ { title, names, preset }) => {
    const own = names.flatMap((name) => keys.filter((key) => key.name === name));
    return make("section", {}, make("h2", {}, title), fields(own, context), ...(preset ? [presets(preset, keys, context)] : []));
  };
  const elsewhere = [...SECTIONS[purpose].flatMap(({ names }) => names), ...(purpose === "plan" ? NOT_SHARED : [])];
  return [...SECTIONS[purpose].map(section), folded("All settings", keys.filter((key) => !elsewhere.includes(key.name)), context)];
}
