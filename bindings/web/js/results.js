// What a call returns. Each output is made when it is asked for, by the instance that did the job.

/** @typedef {import("./types.js").Plan} PlanType */

export class Simulation {
  #instance;

  /**
   * @param {import("./instance.js").Instance} instance
   * @param {unknown} request
   */
  constructor(instance, request) {
    this.#instance = instance;
    /** @type {import("./types.js").Report} */
    this.report = JSON.parse(instance.text(request));
  }

  /**
   * @param {string} name
   * @param {string} [title]
   * @returns {string}
   */
  output(name, title) {
    return this.#instance.text({ output: { name, title } });
  }

  /** @param {string} [title] */
  svg(title) {
    return this.output("svg", title);
  }

  /** @param {string} [title] */
  html(title) {
    return this.output("html", title);
  }

  csv() {
    return this.output("csv");
  }

  stockStl() {
    return this.#instance.bytes({ output: { name: "stock-out" } });
  }
}

export class Plan extends Simulation {
  /** @type {PlanType["toolpath"] | undefined} */
  #toolpath;
  /** @type {PlanType["moves"] | undefined} */
  #moves;

  gcode = this.output("gcode");

  /** @returns {PlanType["files"]} */
  get files() {
    return JSON.parse(this.output("files"));
  }

  get toolpath() {
    return (this.#toolpath ??= /** @type {PlanType["toolpath"]} */ (JSON.parse(this.output("moves"))));
  }

  get moves() {
    return (this.#moves ??= this.toolpath.sections.flatMap((section) => section.moves));
  }

  /** @param {string} [title] */
  sheet(title) {
    return this.output("sheet", title);
  }
}
