// What follows from each change to the open work.
import { part } from "./dom.js";
import { Engine } from "./engine.js";
import { labelOf } from "./fields.js";
import { asSettings, blanks, jobTables } from "./job.js";
import { recall, remember } from "./memory.js";
import { Outcome } from "./outcome.js";
import { Panel } from "./panel.js";
import { Picker } from "./picker.js";
import { presetIn } from "./presets.js";
import { carryOver } from "./rereading.js";
import { stash } from "./stash.js";
import { millimetres } from "./units.js";
import { fieldsOf, worded } from "./wording.js";
import { Work } from "./work.js";

/**
 * @typedef {import("./engine.js").Failure} Failure
 * @typedef {import("./outcome.js").Result} Result
 * @typedef {{ value?: Result, error?: Failure }} Answer
 */

/** Milliseconds after the last key before planning starts. */
const PAUSE = 350;

export class Workbench {
  /** @type {Work | undefined} */
  work;
  units = recall().units;
  outcome = new Outcome();
  #planner = new Engine();
  #jobText = element(document, "#job-text", HTMLTextAreaElement);
  #timer = 0;
  #isStashed = true;

  /**
   * @param {import("../js/request.js").Declarations} keys
   * @param {(setting: string, file: File) => Promise<boolean>} attach
   */
  constructor(keys, attach) {
    this.keys = keys;
    this.picker = new Picker(
      (face) => this.#edit(({ operations }) => operations.toggle(face, this.#faces, this.#mill)),
      (at) => this.#edit(({ values }) => (values.origin = [...at, ...(values.origin ?? "").split(",").slice(2)].join(","))),
    );
    this.panel = new Panel(keys, () => ({
      work: this.#open,
      outline: this.picker.outline,
      values: this.#open.values,
      inherited: {},
      purpose: this.#open.kind === "program" ? "verify" : "plan",
      units: this.units,
      attach,
      changed: () => this.#edited(),
      redraw: () => this.#redraw(),
    }));
    part("settings").addEventListener("input", () => this.panel.follow());
    this.#jobText.oninput = () => {
      this.#open.jobText = this.#jobText.value;
      this.#edited();
    };
    part("add-operation").onclick = () => this.#edit(({ operations }) => operations.add());
    part("cut-out").onclick = () => this.#edit(({ operations }) => operations.add({ kind: "profile", part: "true" }));
    part("cancel").onclick = () => this.#stop("cancelled", "Cancelled.");
    part("retry").onclick = () => this.#changed();
    part("close").onclick = () => this.mayReplace() && this.show(undefined, null);
    addEventListener("beforeunload", (event) => !this.#isStashed && this.work?.isPrecious && event.preventDefault());
  }

  get #open() {
    return this.work ?? new Work();
  }

  get #faces() {
    return this.picker.outline?.faces ?? [];
  }

  get #mill() {
    return millimetres(this.#open.values.tool) || NaN;
  }

  /** @param {string} message which stays until the next change */
  notify(message, isTrouble = false) {
    Object.assign(part("trouble"), { textContent: message, hidden: !message, className: isTrouble ? "" : "note" });
  }

  /** @returns {boolean} after asking, if work would be lost */
  mayReplace() {
    return !this.work?.isPrecious || confirm(`Your work on ${this.work.subjects[0]} is not saved as a job file. Discard it?`);
  }

  /**
   * @param {Work | undefined} work
   * @param {import("./picker.js").Outline | null} outline
   */
  show(work, outline) {
    this.work = work;
    this.#jobText.value = this.#open.jobText;
    this.picker.show(outline);
    this.outcome.clear(work?.kind !== "program");
    part("welcome").hidden = Boolean(work);
    part("work").hidden = part("close").hidden = !work;
    this.panel.mark([]);
    this.#redraw();
    this.#changed();
  }

  /** @param {import("./units.js").Units} units */
  setUnits(units) {
    this.units = units;
    if (!this.work) return;
    if (["drawing", "model"].includes(this.work.kind)) this.work.values["output-units"] = units;
    this.#redraw();
    this.#changed();
  }

  /** @param {(work: Work) => unknown} change to something that the form shows */
  #edit(change) {
    change(this.#open);
    this.#redraw();
    this.#edited();
  }

  #redraw() {
    this.panel.draw();
    this.picker.paint(this.#open.operations, this.units);
    this.picker.choosesFaces = this.#open.kind === "drawing";
  }

  /**
   * @param {"waiting" | "working" | "cancelled"} state
   * @param {string} words
   */
  #stop(state, words) {
    clearTimeout(this.#timer);
    this.#planner.cancel();
    this.outcome.tell(state, words);
  }

  #edited() {
    this.#open.edits = "unsaved";
    this.#changed();
  }

  #changed() {
    const { work } = this;
    this.#stop("working", work?.kind === "program" ? "Checking…" : "Planning…");
    this.notify("");
    this.outcome.offerJob(null);
    this.#isStashed = stash(work);
    part("opened").textContent = Object.keys(work?.files ?? {}).join(", ");
    if (!work) return;
    this.picker.mark(this.#zero(), []);
    if (["drawing", "model"].includes(work.kind) && !work.isSample) remember({ last: presetIn(work.values, this.keys.plan, "tool", "machine") });
    this.#timer = setTimeout(() => this.#update(work), PAUSE);
  }

  /** @returns {number[] | null} the program's zero on the drawing, if the page can tell where it is */
  #zero() {
    const at = (this.#open.values.origin ?? "0,0").replace("model", "0,0").split(",").map(millimetres);
    return at.length >= 2 && at.every(Number.isFinite) ? at.slice(0, 2) : null;
  }

  /** @param {Work} work */
  async #update(work) {
    const unread = await this.#readAgain(work);
    if (unread) return this.#fail(unread);
    if (work.operations.sort(this.#faces, this.#mill)) this.#redraw();
    this.#isStashed = stash(work);

    /** @type {{ value?: string, error?: Failure }} */
    const written = work.kind === "job" ? { value: work.jobText } : await this.#planner.run("jobFile", { name: "", files: {}, settings: jobTables(work, this.keys.plan) });
    if (written.error) return this.#fail(written.error);
    const job = { name: `${work.stem}.toml`, text: written.value ?? "" };
    const isEmpty = ["drawing", "model"].includes(work.kind) && work.operations.ready(work.kind === "model").length === 0;
    const saved = () => {
      work.edits = "saved";
      stash(work);
    };
    if (!isEmpty) this.outcome.offerJob(job, saved);
    const lacking = blanks(work);
    this.panel.mark(lacking);
    if (isEmpty) return this.#stop("waiting", work.kind === "model" ? "Add an operation." : "Click a face of the drawing to cut it.");
    if (lacking.length > 0) {
      return this.#stop("waiting", `Fill in the marked fields: ${[...new Set(lacking.map(({ name }) => labelOf(name).toLowerCase()))].join(", ")}.`);
    }
    await (work.kind === "program" ? this.#verify(work) : this.#plan(work, job));
  }

  /**
   * @param {Work} work
   * @param {{ name: string, text: string }} job
   */
  async #plan(work, { name, text }) {
    /** @type {Answer} */
    const { value, error } = await this.#planner.run("plan", { name, files: { ...work.contents, [name]: text }, settings: {} });
    if (error) return this.#fail(error);
    if (value) this.#showResults([value], work);
  }

  /**
   * @param {Result[]} results
   * @param {Work} work
   */
  #showResults(results, work) {
    for (const mark of results.flatMap(({ scene }) => scene.marks)) mark.text = worded(/** @type {import("./wording.js").Told} */ (mark.told), work);
    this.outcome.show(results, work, this.units);
  }

  /** @param {Work} work */
  async #verify(work) {
    const results = [];
    const settings = asSettings(this.keys.verify, work.values);
    for (const program of work.subjects) {
      /** @type {Answer} */
      const { value, error } = await this.#planner.run("verify", { name: work.shape, program, files: work.contents, settings });
      if (error) return this.#fail(error, work.subjects.length > 1 ? `in ${program}, ` : "");
      if (value) results.push(value);
    }
    this.#showResults(results, work);
  }

  /**
   * @param {Work} work
   * @returns {Promise<Failure | undefined>} after reading the drawing again, if a setting changes how it is read
   */
  async #readAgain(work) {
    const settings = asSettings(this.keys.inspect.filter((key) => key.group === "Drawing"), work.values);
    const before = this.picker.outline;
    if (!before || JSON.stringify(settings) === JSON.stringify(work.reading)) return undefined;
    /** @type {{ value?: import("./picker.js").Outline, error?: Failure }} */
    const { value, error } = await this.#planner.run("outline", { name: work.shape, files: work.contents, settings });
    if (!value) return error;
    this.notify(carryOver(work, settings, before, value));
    this.picker.show(value);
    this.picker.mark(this.#zero(), []);
    this.#redraw();
    return undefined;
  }

  /**
   * @param {Failure} failure
   * @param {string} file which it is in, if that is in doubt
   */
  #fail({ message, setting, diagnostic: told, report }, file = "") {
    const words = file + (told ? worded(told, this.#open, setting) : message);
    this.outcome.tell("failed", words[0].toUpperCase() + words.slice(1));
    this.panel.mark(told ? fieldsOf(told, this.#open) : []);
    const zero = this.#zero();
    const onDrawing = (/** @type {number[]} */ [x, y]) => zero && [x + zero[0], y + zero[1]];
    const faults = report?.faults.map(({ kind, line, position }) => ({ text: `line ${line}: ${kind.replaceAll("_", " ")}`, at: onDrawing(position) })) ?? [];
    if (told?.place) faults.push({ text: "the place in the message", at: told.is_in_drawing ? told.place : onDrawing(told.place) });
    this.picker.mark(zero, faults.map((fault) => ({ ...fault, isFault: true })));
  }
}
