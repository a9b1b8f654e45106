// What the user has open, and what a drop of files makes of it. Nothing outlives its part but the tool and the machine.
import { Operations } from "./operations.js";

/**
 * @typedef {import("./fields.js").Values} Values
 * @typedef {"drawing" | "model" | "job" | "program"} Kind
 * @typedef {{ kind: Kind | "tools" | "machine" | "unknown", bytes: Uint8Array, text?: string }} Held
 * @typedef {Record<string, Held>} Files
 */

/**
 * @param {Files} files
 * @param {Held["kind"][]} kinds
 * @returns {string[]} the names of those of each kind in turn
 */
export function namesOf(files, ...kinds) {
  return kinds.flatMap((kind) => Object.keys(files).filter((name) => files[name].kind === kind));
}

export class Work {
  /** @type {Kind} what is planned or checked */
  kind = "drawing";
  /** @type {string[]} its file, or each of the programs */
  subjects = [];
  /** The drawing or the model that is shown. */
  shape = "";
  /** @type {Files} */
  files = {};
  /** @type {Values} */
  values = {};
  operations = new Operations();
  jobText = "";
  /** @type {Record<string, string | string[]>} the settings that the shape was read with, when its faces and zero were chosen */
  reading = {};
  isSample = false;
  /** @type {"none" | "unsaved" | "saved"} */
  edits = "none";

  /**
   * @param {Partial<Work>} fields
   * @returns {Work}
   */
  static of(fields) {
    return Object.assign(new Work(), fields);
  }

  /** The name that its outputs start with. */
  get stem() {
    return this.subjects[0].replace(/\.[^.]*$/, "");
  }

  /** @returns {Record<string, Uint8Array>} */
  get contents() {
    return Object.fromEntries(Object.entries(this.files).map(([name, { bytes }]) => [name, bytes]));
  }

  /** Whether replacing it would lose what the user has made. */
  get isPrecious() {
    return this.edits === "unsaved" && this.kind !== "program" && (this.kind !== "drawing" || this.operations.all.length > 0);
  }

  /**
   * @param {string} name
   * @returns {boolean} whether its job file or one of its settings names that file
   */
  names(name) {
    if (this.subjects.includes(name)) return false;
    const given = [this.values, ...this.operations.all.map(({ values }) => values)].flatMap(Object.values);
    return [...this.jobText.split(/["'/\\]/), ...given.flatMap((value) => value.split(/\s*;\s*/))].includes(name);
  }

  /**
   * @param {Files} dropped
   * @returns {Work | undefined} this with them, if they belong to it
   */
  joinedBy(dropped) {
    const files = { ...this.files, ...dropped };
    const isOwnProgram = (/** @type {string} */ name) => this.kind === "program" && this.subjects.includes(name);
    const others = namesOf(dropped, "program", "job", "model", "drawing").filter((name) => !this.names(name) && !isOwnProgram(name));
    if (others.length === 0) return Work.of({ ...this, files });
    const [shape] = others;
    const wantsIt = this.kind === "program" && ["", shape].includes(this.shape) && ["model", "drawing"].includes(files[shape].kind);
    return wantsIt ? Work.of({ ...this, files, shape }) : undefined;
  }

  /**
   * @param {Files} dropped
   * @param {Work} [open] which it is to replace
   * @returns {Work | undefined} none if there is nothing to plan or check
   */
  static startedBy(dropped, open) {
    const [programs, [job]] = [namesOf(dropped, "program"), namesOf(dropped, "job")];
    const [shape] = namesOf(dropped, "model", "drawing");
    if (programs.length > 0) {
      // A part that has only been opened is the program's own. One that has been worked on is another job's.
      const waiting = !shape && open?.kind !== "program" && open?.edits === "none" && !open.isSample && open.shape ? open : undefined;
      return Work.of({ kind: "program", subjects: programs, shape: shape ?? waiting?.shape ?? "", files: { ...waiting?.files, ...dropped } });
    }
    if (job) {
      const work = Work.of({ kind: "job", subjects: [job], jobText: dropped[job].text });
      const named = Object.entries(open?.files ?? {}).filter(([name]) => work.names(name));
      return Work.of({ ...work, files: { ...Object.fromEntries(named), ...dropped } });
    }
    if (!shape) return undefined;
    const work = Work.of({ kind: dropped[shape].kind === "model" ? "model" : "drawing", subjects: [shape], shape, files: dropped });
    if (work.kind === "model") work.operations.add();
    return work;
  }
}
