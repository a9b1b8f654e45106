// The operations: which faces each has, and its card in the form.

import { make } from "./dom.js";
import { fields, folded } from "./fields.js";

/**
 * @typedef {import("../js/request.js").Declaration} Declaration
 * @typedef {{ picks: string[], values: import("./fields.js").Values }} Operation
 * @typedef {Omit<import("./form.js").Context, "values">} Context
 */

const COLOURS = ["#7fb2f0", "#f2b56b", "#8fd19e", "#d6a5ea", "#f29b9b", "#7fd6d6"];
/** A round hole is drilled if it is under this many diameters of the end mill, and bored if under the second. */
const HOLES = [1.05, 2];

export class Operations {
  /** @type {Operation[]} */
  all = [];
  /** @type {Operation | undefined} the one that a click adds to */
  active;
  /** The depth that the first starts with. */
  firstDepth = "";

  /** @param {Operation} operation */
  colourOf(operation) {
    return COLOURS[this.all.indexOf(operation) % COLOURS.length];
  }

  /** @returns {Operation[]} those that have something to cut */
  ready(isModel = false) {
    return this.all.filter(({ picks, values }) => isModel || picks.length > 0 || ["part", "at", "circles", "layer", "id", "colour"].some((name) => name in values));
  }

  /**
   * A new one goes before the cut-out, since that frees the part.
   * @param {import("./fields.js").Values} values
   * @returns {Operation}
   */
  add(values = {}) {
    const depth = this.active?.values.depth ?? this.firstDepth;
    this.active = { picks: [], values: { ...(depth && !values.part ? { depth } : {}), ...values } };
    const cutOut = this.all.findIndex((operation) => operation.values.part);
    this.all.splice(cutOut < 0 || values.part ? this.all.length : cutOut, 0, this.active);
    return this.active;
  }

  /**
   * Takes a face out of the active operation, or else puts it in one that suits it.
   * @param {import("./picker.js").Face} face
   * @param {number} mill the end mill's diameter
   */
  toggle({ pick, diameter }, mill) {
    const isFresh = this.active?.picks.length === 0 && !this.active.values.part;
    const owner = isFresh ? undefined : [this.active, ...this.all].find((operation) => operation?.picks.includes(pick));
    if (owner) {
      owner.picks = owner.picks.filter((other) => other !== pick);
      this.active = owner;
      return;
    }
    const size = (diameter ?? Infinity) / mill;
    /** @type {import("./fields.js").Values} */
    const needs = size < HOLES[0] ? { kind: "drill", tool: String(Number(diameter?.toFixed(3))) } : size <= HOLES[1] ? { kind: "bore" } : {};
    const suits = (/** @type {Operation | undefined} */ operation) => {
      const { kind, tool, part } = operation?.values ?? {};
      if (needs.kind === "drill" || kind === "drill") return kind === needs.kind && tool === needs.tool;
      return operation && !part && (kind === "bore") === (needs.kind === "bore");
    };
    if (isFresh && this.active && !this.active.values.kind) Object.assign(this.active.values, needs);
    else if (!isFresh) this.active = [this.active, ...this.all.toReversed()].find(suits) ?? this.add(needs);
    this.active?.picks.push(pick);
  }

  /**
   * @param {Declaration[]} keys
   * @param {Context} context
   * @param {boolean} isModel
   * @returns {HTMLElement[]}
   */
  cards(keys, context, isModel) {
    return this.all.map((operation, index) => {
      const short = isModel ? ["depth", "step-up"] : ["kind", "depth", ...this.extraFields(operation)];
      const changed = (/** @type {string} */ name) => {
        context.changed(name);
        if (name === "kind") context.redraw();
      };
      const own = { ...context, values: operation.values, changed };
      const rest = keys.filter((key) => !key.wholeJob && !short.includes(key.name) && key.name !== "pick");
      const shortKeys = short.flatMap((name) => keys.filter((key) => key.name === name));
      const card = make("li", {}, this.heading(operation, index, context, isModel), fields(shortKeys, own), folded("For this operation alone", rest, own));
      card.style.setProperty("--colour", this.colourOf(operation));
      return card;
    });
  }

  /**
   * @param {Operation} operation
   * @returns {string[]} the settings that its kind most needs
   */
  extraFields({ values }) {
    if (values.kind === "drill") return ["tool", "peck", "feed", "rpm"];
    return values.kind === "profile" ? ["tabs", "tab-height"] : [];
  }

  /**
   * @param {Operation} operation
   * @param {number} index
   * @param {Context} context
   * @param {boolean} isModel
   * @returns {HTMLElement}
   */
  heading(operation, index, { changed, redraw }, isModel) {
    const count = operation.picks.length;
    const what = isModel ? "The whole model" : operation.values.part ? "The part's edge" : (["Click its faces", "One face", "Two faces"][count] ?? `${count} faces`);
    const choice = make("input", { type: "radio", name: "active", checked: operation === this.active, onchange: () => (this.active = operation) });
    const button = (/** @type {string} */ sign, /** @type {string} */ verb, /** @type {() => void} */ act) => {
      const onclick = () => {
        act();
        changed("operations");
        redraw();
      };
      return make("button", { type: "button", onclick, title: verb, ariaLabel: `${verb} operation ${index + 1}` }, sign);
    };
    const earlier = button("↑", "Move up", () => this.all.splice(index - 1, 0, ...this.all.splice(index, 1)));
    const remove = button("✕", "Remove", () => {
      this.all.splice(index, 1);
      this.active = this.all.at(-1);
    });
    return make("p", { className: "buttons" }, make("label", {}, choice, ` ${index + 1} · ${what}`), ...(index ? [earlier] : []), remove);
  }
}
