/* exported Trace, element, fitCanvas */

/**
 * @typedef {"x" | "y" | "z" | "time" | "line" | "radius" | "heading" | "right" | "left" | "engagement" | "cuts" | "feed" | "force" | "deflection"} Figure
 * @typedef {{ text: string, x: number, y: number, sample: number }} Fault
 * @typedef {{ title: string, headline: string, bounds: number[], top: number, pockets: number[][][],
 *   stock: number[][][], fixtures: number[][][], faults: Fault[], gcode: string, trace: Record<Figure, number[]> }} Data
 * @typedef {{ index: number, x: number, y: number, z: number }} Moment
 */

/** The samples along the path. Sample `n` describes the stretch that ends at it. */
class Trace {
  /** @param {Record<Figure, number[]>} packed each a scale, then changes */
  constructor(packed) {
    const unpack = (/** @type {number[]} */ [scale, ...changes]) => {
      let sum = 0;
      return Float64Array.from(changes, (change) => (sum += change) / scale);
    };
    const entries = Object.entries(packed).map(([name, column]) => [name, unpack(column)]);
    /** @type {Record<Figure, Float64Array>} */
    this.of = Object.fromEntries(entries);
    this.length = this.of.time.length;
    this.duration = this.of.time[this.length - 1];
  }

  /**
   * @param {number} time
   * @returns {Moment} the stretch that the tool is on, and its place
   */
  at(time) {
    const times = this.of.time;
    let [index, last] = [0, this.length - 1];
    while (index < last) {
      const middle = (index + last) >> 1;
      if (times[middle] < time) index = middle + 1;
      else last = middle;
    }
    const before = Math.max(index - 1, 0);
    const share = Math.min((time - times[before]) / (times[index] - times[before] || Infinity), 1);
    const mix = (/** @type {Float64Array} */ values) => values[before] + (values[index] - values[before]) * share;
    return { index, x: mix(this.of.x), y: mix(this.of.y), z: mix(this.of.z) };
  }
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * Sizes `canvas` to the device pixels of `like`, which clears it.
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLElement} like
 * @returns {CanvasRenderingContext2D}
 */
function fitCanvas(canvas, like) {
  canvas.width = Math.max(1, Math.round(like.clientWidth * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(like.clientHeight * devicePixelRatio));
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser has no 2D canvas");
  return context;
}
