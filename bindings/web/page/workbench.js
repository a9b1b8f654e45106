// What is open, and what follows from each change to it.

import { part } from "./dom.js";
import { Engine } from "./engine.js";
import { labelOf } from "./fields.js";
import { kindOf, read } from "./files.js";
import { PRESET_GROUPS, form, valuesIn } from "./form.js";
import { asSettings, jobFile, withTool, withoutLines } from "./job.js";
import { recall, remember } from "./memory.js";
import { Operations } from "./operations.js";
import { Outcome } from "./outcome.js";
import { Picker } from "./picker.js";
import { millimetres } from "./units.js";

/**
 * @typedef {import("./fields.js").Values} Values
 * @typedef {import("./engine.js").Failure} Failure
 * @typedef {{ values: Values, depth?: string }} Start
 */

/** Milliseconds after the last key before planning starts. */
const PAUSE = 350;
/** What must be given, each in one of its ways. */
const NEEDED = [["tool"], ["feed", "chip-load", "tool-table"], ["rpm", "surface-speed", "tool-table"]];
const REMEMBERED = Object.values(PRESET_GROUPS).flat();

const stemOf = (/** @type {string} */ name) => name.replace(/\.[^.]*$/, "");

export class Workbench {
  /** @type {Record<string, Uint8Array>} */
  files = {};
  /** The file that is planned or checked, and the drawing or model that goes with it. */
  subject = "";
  shape = "";
  units = recall().units;
  values = recall().last;
  operations = new Operations();
  outcome = new Outcome();
  reader = new Engine();
  planner = new Engine();
  jobText = element(document, "#job-text", HTMLTextAreaElement);
  timer = 0;
  /** The settings that the outline was read with. */
  reading = "";

  /** @param {import("../js/request.js").Declarations} keys */
  constructor(keys) {
    this.keys = keys;
    this.picker = new Picker(
      (face) => this.edit(() => this.operations.toggle(face, millimetres(this.values.tool))),
      (at) => this.edit(() => (this.values.origin = at.join(","))),
    );
    this.jobText.oninput = () => this.changed();
    part("add-operation").onclick = () => this.edit(() => this.operations.add());
    part("cut-out").onclick = () => this.edit(() => this.operations.add({ kind: "profile", part: "true" }));
    part("cancel").onclick = () => this.stop("cancelled", "Cancelled.");
    part("retry").onclick = () => this.changed();
  }

  get kind() {
    return kindOf(this.subject);
  }

  /** @param {string} message none to take the last away */
  complain(message) {
    Object.assign(part("trouble"), { textContent: message, hidden: !message });
  }

  /**
   * Opens `files`. If they cannot be read, what was open stays.
   * @param {Record<string, Uint8Array>} files
   * @param {Start} [start]
   */
  async open(files, start = { values: {} }) {
    const first = (/** @type {string[]} */ ...kinds) => Object.keys(files).find((name) => kinds.includes(kindOf(name))) ?? "";
    const subject = first("job") || first("program") || first("drawing", "model");
    if (!subject) return;
    if (this.isWanted(subject)) return this.edit(() => Object.assign(this.files, files));
    const shape = first("job") ? "" : first("drawing", "model");
    /** @type {{ value?: import("./picker.js").Outline, error?: Failure }} */
    const { value: outline, error } = shape ? await this.reader.run("outline", { name: shape, files, settings: {} }) : {};
    this.complain(error?.message ?? "");
    if (error) return;

    this.values = { ...start.values, ...valuesIn(this.values, this.keys.plan, REMEMBERED) };
    this.files = files;
    this.subject = subject;
    this.shape = shape;
    this.reading = "{}";
    this.operations = Object.assign(new Operations(), { firstDepth: start.depth ?? "" });
    if (this.kind === "model") this.operations.add();
    if (this.kind === "job") this.jobText.value = decoded(files[subject]);
    this.picker.show(outline ?? null);
    this.outcome.clear(this.kind !== "program");
    part("opened").textContent = Object.keys(files).join(", ");
    part("welcome").hidden = true;
    part("work").hidden = false;
    this.redraw();
    this.changed();
  }

  /**
   * @param {string} name
   * @returns {boolean} whether the open job file names it
   */
  isWanted(name) {
    return this.kind === "job" && name !== this.subject && this.jobText.value.includes(name);
  }

  /** @param {() => unknown} change to something that the form shows */
  edit(change) {
    change();
    this.redraw();
    this.changed();
  }

  redraw() {
    const { kind, units, keys } = this;
    const purpose = kind === "program" ? "verify" : "plan";
    const attach = async (/** @type {File} */ file) => {
      const found = await read(file).catch((error) => this.complain(error.message));
      return Boolean(found && (this.files[found[0]] = found[1]));
    };
    const context = { units, attach, changed: () => this.changed(), redraw: () => this.redraw() };
    const controls = () => [...part("form").querySelectorAll("input, select, button")];
    const focused = controls().findIndex((control) => control === document.activeElement);
    part("job-section").hidden = kind !== "job";
    part("operations-section").hidden = kind === "job" || kind === "program";
    part("cut-out").hidden = kind === "model" || this.operations.all.some(({ values }) => values.part);
    part("operations").replaceChildren(...this.operations.cards(keys.plan, context, kind === "model"));
    part("settings").replaceChildren(...(kind === "job" ? [] : form(purpose, keys[purpose], { ...context, values: this.values })));
    /** @type {HTMLElement | undefined} */ (controls()[focused])?.focus();
    this.picker.paint(this.operations, units);
    this.picker.choosesFaces = kind === "drawing";
  }

  /**
   * @param {"waiting" | "working" | "cancelled"} state
   * @param {string} words
   */
  stop(state, words) {
    clearTimeout(this.timer);
    this.planner.cancel();
    this.outcome.tell(state, words);
  }

  changed() {
    this.stop("working", this.kind === "program" ? "Checking…" : "Planning…");
    this.outcome.offerJob(null);
    this.picker.mark(this.zero(), []);
    remember({ last: valuesIn(this.values, this.keys.plan, REMEMBERED) });
    this.timer = setTimeout(() => this.update(), PAUSE);
  }

  /** @returns {number[] | null} the program's zero on the drawing, if the page can tell where it is */
  zero() {
    const at = (this.values.origin ?? "0,0").split(",").map(millimetres);
    return at.length === 2 && at.every(Number.isFinite) ? at : null;
  }

  async update() {
    part("form").querySelectorAll("[aria-invalid]").forEach((control) => control.removeAttribute("aria-invalid"));
    const unread = await this.readAgain();
    if (unread) return this.fail(unread);
    const lack = this.lack();
    if (lack) return this.stop("waiting", lack);

    const { kind, files, subject, shape, keys } = this;
    const name = kind === "job" ? subject : `${stemOf(subject)}.toml`;
    const text = kind === "job" ? this.jobText.value : jobFile(shape, keys.plan, this.values, this.operations.ready(kind === "model"));
    this.outcome.offerJob({ name, text });
    /** @type {{ value?: import("./outcome.js").Result, error?: Failure }} */
    const { value, error } = await (kind === "program"
      ? this.planner.run("verify", { name: shape, program: subject, files, settings: asSettings(keys.verify, this.values) })
      : this.planner.run("plan", { name, files: { ...files, [name]: text }, settings: {} }));
    if (value) this.outcome.show(value, stemOf(subject), this.units);
    if (error) this.fail({ ...error, message: kind === "job" ? error.message : withoutLines(error.message, text) });
  }

  /** @returns {Promise<Failure | undefined>} after reading the drawing again, if a setting changes how it is read */
  async readAgain() {
    const settings = asSettings(this.keys.inspect.filter((key) => key.group === "Drawing"), this.values);
    if (!this.shape || JSON.stringify(settings) === this.reading) return undefined;
    /** @type {{ value?: import("./picker.js").Outline, error?: Failure }} */
    const { value, error } = await this.planner.run("outline", { name: this.shape, files: this.files, settings });
    if (!value) return error;
    this.reading = JSON.stringify(settings);
    // A face is known by its place, so one that has moved must be chosen again.
    const places = new Set(value.faces.map(({ pick, size }) => `${pick} ${size}`));
    const kept = this.picker.outline?.faces.filter(({ pick, size }) => places.has(`${pick} ${size}`)).map(({ pick }) => pick);
    this.operations.all.forEach((operation) => (operation.picks = operation.picks.filter((pick) => kept?.includes(pick))));
    this.picker.show(value);
    this.picker.mark(this.zero(), []);
    this.redraw();
    return undefined;
  }

  /** @returns {string} what the user has yet to do, whose fields it marks; none if there is enough to plan */
  lack() {
    if (this.kind === "job") return "";
    if (this.kind === "program") {
      const needed = this.shape ? (kindOf(this.shape) === "drawing" ? ["depth"] : []) : "stock" in this.values ? [] : ["stock-box"];
      return this.ask(needed.filter((name) => !(name in this.values)).map((name) => ({ name, within: part("settings") })));
    }
    const ready = this.operations.ready(this.kind === "model");
    if (ready.length === 0) return this.kind === "model" ? "Add an operation." : "Click a face of the drawing to cut it.";
    const lacking = ready.flatMap((operation) => {
      const values = withTool(operation, this.values);
      const card = part("operations").children[this.operations.all.indexOf(operation)];
      const needed = [...(this.kind === "model" ? [] : [["depth"]]), ...NEEDED];
      const isOwn = (/** @type {string} */ name) => name === "depth" || "tool" in operation.values || values.kind === "drill";
      return needed.filter((ways) => !ways.some((name) => name in values)).map(([name]) => ({ name, within: isOwn(name) ? card : part("settings") }));
    });
    return this.ask(lacking);
  }

  /**
   * @param {{ name: string, within: Element }[]} blanks
   * @returns {string}
   */
  ask(blanks) {
    blanks.forEach(({ name, within }) => within.querySelector(`[name="${name}"]`)?.setAttribute("aria-invalid", "true"));
    const labels = new Set(blanks.map(({ name }) => labelOf(name).toLowerCase()));
    return labels.size ? `Fill in the marked fields: ${[...labels].join(", ")}.` : "";
  }

  /** @param {Failure} failure */
  fail({ message, setting, report }) {
    this.outcome.tell("failed", message[0].toUpperCase() + message.slice(1));
    part("form").querySelectorAll(`[name="${CSS.escape(setting ?? "")}"]`).forEach((control) => control.setAttribute("aria-invalid", "true"));
    const zero = this.zero();
    const onDrawing = (/** @type {number[]} */ [x, y]) => zero && [x + zero[0], y + zero[1]];
    const faults = report?.faults.map(({ kind, line, position }) => ({ text: `line ${line}: ${kind.replaceAll("_", " ")}`, at: onDrawing(position) })) ?? [];
    // A drawing's own faults are in its own coordinates.
    const [, ...place] = (/\((-?[\d.]+), (-?[\d.]+)\)/.exec(message) ?? []).map(Number);
    if (!report && place.length) faults.push({ text: "the place in the message", at: message.includes(this.shape) ? place : onDrawing(place) });
    this.picker.mark(zero, faults.map((fault) => ({ ...fault, isFault: true })));
  }
}

/**
 * @param {Uint8Array} bytes
 * @returns {string} as editors save it: UTF-8, UTF-16 with its mark, or else Windows-1252
 */
function decoded(bytes) {
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
