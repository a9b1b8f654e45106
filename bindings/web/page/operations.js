// The operations, and which faces each has.

/**
 * @typedef {import("./fields.js").Values} Values
 * @typedef {import("./picker.js").Face} Face
 * @typedef {{ picks: string[], values: Values, isManual?: boolean }} Operation unless it is manual, its faces decide its kind
 * @typedef {{ kind?: string, tool?: string }} Needs
 */

const COLOURS = ["#7fb2f0", "#f2b56b", "#8fd19e", "#d6a5ea", "#f29b9b", "#7fd6d6"];
/** A round hole is drilled if it is under this many diameters of the end mill, and bored if under the second. */
const HOLES = [1.05, 2];
/** What an operation keeps when it becomes one of another kind. Its tool and its feeds would not suit that. */
const OF_ANY_KIND = ["depth", "top", "name", "coolant", "part", "circles", "layer", "id", "colour"];

/**
 * @param {Face | undefined} face
 * @returns {string | undefined} the diameter of a round one
 */
function drillFor(face) {
  return face?.diameter ? String(Number(face.diameter.toFixed(3))) : undefined;
}

/**
 * @param {Face | undefined} face
 * @param {number} mill the end mill's diameter, or NaN
 * @returns {Needs}
 */
function needsOf(face, mill) {
  const size = (face?.diameter ?? Infinity) / mill;
  return size < HOLES[0] ? { kind: "drill", tool: drillFor(face) } : size <= HOLES[1] ? { kind: "bore" } : {};
}

const isSame = (/** @type {Needs} */ one, /** @type {Needs} */ other) => one.kind === other.kind && one.tool === other.tool;

/**
 * @param {Operation} operation
 * @param {Needs} needs
 */
function become({ values }, needs) {
  for (const name of Object.keys(values)) if (!OF_ANY_KIND.includes(name)) delete values[name];
  for (const [name, value] of Object.entries(needs)) if (value) values[name] = value;
}

export class Operations {
  /** @type {Operation[]} */
  all = [];
  /** @type {Operation | undefined} the one that a click adds to */
  active;
  /** The depth that a sample gives its first pocket. No other operation starts with one. */
  firstDepth = "";

  /**
   * @param {ReturnType<Operations["toJSON"]>} saved
   * @returns {Operations}
   */
  static of(saved) {
    return Object.assign(new Operations(), saved, { active: saved.all[saved.active] });
  }

  /** @returns {{ all: Operation[], active: number, firstDepth: string }} */
  toJSON() {
    return { all: this.all, active: this.all.findIndex((operation) => operation === this.active), firstDepth: this.firstDepth };
  }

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
   * @param {Values} values
   * @returns {Operation}
   */
  add(values = {}) {
    this.active = { picks: [], values, isManual: "part" in values };
    const cutOut = this.all.findIndex((operation) => operation.values.part);
    this.all.splice(cutOut < 0 || values.part ? this.all.length : cutOut, 0, this.active);
    return this.active;
  }

  /** @param {Operation} operation */
  remove(operation) {
    this.all.splice(this.all.indexOf(operation), 1);
    if (operation === this.active) this.active = this.all.at(-1);
  }

  /**
   * Takes a face out of its operation, or else puts it in one that suits it.
   * @param {Face} face
   * @param {Face[]} faces all of the drawing's
   * @param {number} mill
   */
  toggle(face, faces, mill) {
    const fresh = this.active && !this.ready().includes(this.active) ? this.active : undefined;
    const owner = fresh ? undefined : [this.active, ...this.all].find((operation) => operation?.picks.includes(face.pick));
    if (owner) return this.#release(owner, face);
    const needs = needsOf(face, mill);
    const suits = (/** @type {Operation | undefined} */ operation) => {
      if (!operation || operation.values.part) return false;
      if (!operation.isManual) return isSame(operation.values, needs);
      if (operation !== this.active) return false;
      const isAlike = face.diameter && drillFor(face) === drillFor(faces.find(({ pick }) => pick === operation.picks[0]));
      return isAlike || (!needs.kind && !["drill", "bore"].includes(operation.values.kind));
    };
    const operation = fresh ?? [this.active, ...this.all.toReversed()].find(suits) ?? this.add();
    this.active = operation;
    operation.picks.push(face.pick);
    if (!operation.isManual && !isSame(operation.values, needs)) become(operation, needs);
    if (operation.values.kind === "drill" && face.diameter) operation.values.tool ??= String(drillFor(face));
    if (this.firstDepth && !operation.values.kind) {
      operation.values.depth ??= this.firstDepth;
      this.firstDepth = "";
    }
  }

  /**
   * @param {Operation} operation
   * @param {Face} face
   */
  #release(operation, face) {
    operation.picks = operation.picks.filter((pick) => pick !== face.pick);
    this.active = operation;
    if (this.ready().includes(operation)) return;
    // Its kind and its drill were for that face.
    if (["drill", "bore"].includes(operation.values.kind)) {
      become(operation, {});
      operation.isManual = false;
    }
    if (Object.keys(operation.values).length === 0) this.remove(operation);
  }

  /**
   * Follows the user's choice of another kind for `operation`.
   * @param {Operation} operation
   * @param {string | undefined} former its kind until now
   * @param {Face[]} faces
   */
  changeKind(operation, former, faces) {
    const { picks, values } = operation;
    const drills = new Set(picks.map((own) => drillFor(faces.find(({ pick }) => pick === own))));
    if (values.kind === "drill") become(operation, { kind: "drill", tool: drills.size === 1 ? [...drills][0] : undefined });
    else if (former === "drill") become(operation, { kind: values.kind });
    else if (former === "profile") ["tabs", "tab-height"].forEach((name) => delete values[name]);
  }

  /**
   * Gives the faces of each operation that is not manual the kind that they need, and splits it where they differ.
   * None is merged with another, whose depth it would take.
   * @param {Face[]} faces
   * @param {number} mill
   * @returns {boolean} whether any has changed
   */
  sort(faces, mill) {
    const before = JSON.stringify(this.all);
    for (const operation of this.all.filter(({ isManual, picks }) => !isManual && picks.length > 0)) {
      const { kind, tool, feed, rpm, depth } = operation.values;
      const needs = (/** @type {string} */ own) => {
        const face = faces.find(({ pick }) => pick === own);
        const staysADrill = kind === "drill" && (Number.isNaN(mill) || ((feed || rpm) && tool === drillFor(face)));
        return staysADrill ? { kind, tool: drillFor(face) } : Number.isNaN(mill) ? { kind } : needsOf(face, mill);
      };
      const groups = [...Map.groupBy(operation.picks, (pick) => JSON.stringify(needs(pick))).values()];
      const stays = groups.find(([pick]) => isSame(needs(pick), operation.values)) ?? groups[0];
      const parted = groups.filter((picks) => picks !== stays).map((picks) => ({ picks, values: /** @type {Values} */ (depth ? { depth } : {}) }));
      operation.picks = stays;
      for (const one of [operation, ...parted]) if (!isSame(one.values, needs(one.picks[0]))) become(one, needs(one.picks[0]));
      this.all.splice(this.all.indexOf(operation) + 1, 0, ...parted);
    }
    return JSON.stringify(this.all) !== before;
  }
}
