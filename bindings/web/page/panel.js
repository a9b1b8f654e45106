// Draws the form for the open work, and marks its fields.
import { card } from "./cards.js";
import { part } from "./dom.js";
import { unfold } from "./fields.js";
import { form } from "./form.js";

/** @typedef {{ name: string, operation?: import("./operations.js").Operation }} Field one of an operation's, or else a shared one */

/**
 * Replaces what `root` holds, and leaves the focus and the caret where they were.
 * @param {HTMLElement} root
 * @param {HTMLElement[]} children
 */
function refill(root, children) {
  const old = /** @type {HTMLInputElement} */ (document.activeElement);
  const index = [...root.children].findIndex((child) => child.contains(old));
  root.replaceChildren(...children);
  const same = /** @type {HTMLInputElement | null} */ (children[index]?.querySelector(`[name="${CSS.escape(old.name ?? "")}"]`));
  same?.focus();
  if (same?.type === "text") same.setSelectionRange(old.selectionStart, old.selectionEnd);
}

export class Panel {
  /** @type {Field[]} */
  #marked = [];

  /**
   * @param {import("../js/request.js").Declarations} keys
   * @param {() => import("./cards.js").Context} context
   */
  constructor(keys, context) {
    this.keys = keys;
    this.context = context;
  }

  draw() {
    const context = this.context();
    const { kind } = context.work;
    part("job-section").hidden = kind !== "job";
    part("operations-section").hidden = kind === "job" || kind === "program";
    refill(part("settings"), kind === "job" ? [] : form(this.keys[context.purpose], context));
    this.drawCards();
  }

  drawCards() {
    const context = this.context();
    const { kind, operations } = context.work;
    part("cut-out").hidden = kind === "model" || operations.all.some(({ values }) => values.part);
    refill(part("operations"), operations.all.map((operation) => card(operation, this.keys.plan, context)));
    this.#showMarks();
  }

  /** Brings up to date what depends on a shared setting, and leaves the field that is being typed in alone. */
  follow() {
    part("settings").querySelectorAll(".presets select").forEach((list) => list.dispatchEvent(new Event("follow")));
    this.drawCards();
  }

  /** @param {Field[]} fields to mark in place of those that are, unfolded if need be */
  mark(fields) {
    const { work, purpose } = this.context();
    this.#marked = fields;
    const hidden = fields.filter((field) => !this.#control(field) || this.#control(field)?.closest("details:not([open])"));
    for (const { name, operation } of hidden) unfold((operation ?? work).values, this.keys[purpose].find((key) => key.name === name));
    if (hidden.length > 0) this.draw();
    this.#showMarks();
  }

  /**
   * @param {Field} field
   * @returns {Element | null | undefined}
   */
  #control({ name, operation }) {
    const within = operation ? part("operations").children[this.context().work.operations.all.indexOf(operation)] : part("settings");
    return within?.querySelector(`[name="${CSS.escape(name)}"]`);
  }

  #showMarks() {
    part("form").querySelectorAll("[aria-invalid]").forEach((control) => control.removeAttribute("aria-invalid"));
    this.#marked.forEach((field) => this.#control(field)?.setAttribute("aria-invalid", "true"));
  }
}
