// Turns dropped files into work, and asks before that replaces any.
import { Engine } from "./engine.js";
import { read } from "./files.js";
import { recall } from "./memory.js";
import { presetIn } from "./presets.js";
import { stashFiles, unstash } from "./stash.js";
import { Work, namesOf } from "./work.js";

/** @typedef {import("./work.js").Files} Files */

export class Opener {
  #engine = new Engine();
  /** @type {Files} tool tables and machine files that came before anything to use them on */
  #early = {};

  /** @param {import("./workbench.js").Workbench} bench */
  constructor(bench) {
    this.bench = bench;
  }

  /** Opens the work that the page had when it was last left. */
  async restore() {
    const work = await unstash();
    if (work) this.bench.show(work, await this.#outline(work));
  }

  /**
   * Opens `chosen`. If they cannot be read, what was open stays.
   * @param {File[]} chosen
   * @param {import("./samples.js").Sample} [sample]
   */
  async open(chosen, sample) {
    const { bench } = this;
    const dropped = { ...this.#early, ...(await this.#identified(chosen)) };
    const joined = sample ? undefined : bench.work?.joinedBy(dropped);
    const work = joined ?? Work.startedBy(dropped, bench.work);
    const unknown = namesOf(dropped, "unknown");
    if (unknown.length === chosen.length && work?.kind !== "job" && !unknown.some((name) => work?.names(name))) {
      throw new Error(`${unknown.join(", ")}: this is no drawing, model, job, program, tool table or machine file.`);
    }
    if (!work) {
      this.#early = dropped;
      return bench.notify(`Now drop the part or the program to use with ${Object.keys(dropped).join(", ")}.`);
    }
    const outline = work.shape in dropped || !joined ? await this.#outline(work) : undefined;
    const machine = work.kind === "job" ? undefined : namesOf(dropped, "machine")[0];
    const limits = machine && (await this.#machine(machine, work));
    if (!joined && !bench.mayReplace()) return;

    this.#early = {};
    if (!joined) this.#start(work, sample);
    // FreeCAD's library comes with a file for each of its bits.
    const [table] = namesOf(dropped, "tools").sort((a, b) => Number(/\.fctb$/i.test(a)) - Number(/\.fctb$/i.test(b)));
    if (table && work.kind !== "job") work.values["tool-table"] = table;
    if (limits) {
      setLimits(work, limits);
      delete work.files[machine];
    }
    await stashFiles(work.files);
    // What was typed meanwhile is in the work that is still open.
    const meanwhile = joined && bench.work;
    bench.show(meanwhile ? Work.of({ ...meanwhile, files: work.files, shape: work.shape }) : work, outline === undefined ? bench.picker.outline : outline);
    if (limits) bench.notify(`The machine's figures are now those of ${machine}.`);
  }

  /**
   * Takes the file that the user has chosen for a setting.
   * @param {string} setting
   * @param {File} chosen
   */
  async attach(setting, chosen) {
    const { work } = this.bench;
    if (!work) return;
    const files = { ...work.files, ...(await this.#identified([chosen])) };
    if (setting === "machine") return setLimits(work, await this.#machine(chosen.name, Work.of({ files })));
    await stashFiles(files);
    work.files = files;
  }

  /**
   * A verdict on a program takes nothing that is remembered, and a sample takes only the machine.
   * @param {Work} work
   * @param {import("./samples.js").Sample} [sample]
   */
  #start(work, sample) {
    const { keys, units } = this.bench;
    work.isSample = Boolean(sample);
    work.operations.firstDepth = sample?.depth ?? "";
    if (work.kind === "program" || work.kind === "job") return;
    const tool = sample?.values ?? presetIn(recall().last, keys.plan, "tool");
    work.values = { ...tool, ...presetIn(recall().last, keys.plan, "machine"), ...(units === "inch" ? { "output-units": units } : {}) };
  }

  /**
   * @param {File[]} chosen
   * @returns {Promise<Files>}
   */
  async #identified(chosen) {
    const files = Object.fromEntries(await Promise.all(chosen.map(read)));
    /** @type {Omit<import("./work.js").Held, "bytes">[]} */
    const contents = await this.#ask("contents", { name: "", files, settings: {} });
    return Object.fromEntries(Object.entries(files).map(([name, bytes], index) => [name, { ...contents[index], bytes }]));
  }

  /**
   * @param {Work} work
   * @returns {Promise<import("./picker.js").Outline | null>}
   */
  async #outline({ shape, contents, reading }) {
    return shape ? this.#ask("outline", { name: shape, files: contents, settings: reading }) : null;
  }

  /**
   * @param {string} name
   * @param {Work} work
   * @returns {Promise<Record<string, string | null>>}
   */
  #machine(name, { contents }) {
    return this.#ask("machine", { name, files: contents, settings: {} });
  }

  /**
   * @template T
   * @param {string} call
   * @param {import("./worker.js").Task} task
   * @returns {Promise<T>}
   */
  async #ask(call, task) {
    /** @type {{ value?: T, error?: import("./engine.js").Failure }} */
    const { value, error } = await this.#engine.run(call, task);
    if (error) throw new Error(error.message);
    return /** @type {T} */ (value);
  }
}

/**
 * A machine file's figures go into the form, where they are seen, kept and saved like any others.
 * @param {Work} work
 * @param {Record<string, string | null>} limits
 */
function setLimits({ values }, limits) {
  for (const [name, value] of Object.entries(limits)) {
    if (value === null) delete values[name];
    else values[name] = value;
  }
}
