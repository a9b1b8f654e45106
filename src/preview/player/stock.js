/* exported Stock, unpackHeights */

/** Copies of the stock are kept at this many points of the program, so that scrubbing back cuts little again. */
const SNAPSHOTS = 12;
/** Milliseconds of each frame that may go to catching up. */
const FRAME_BUDGET = 60;
/** A wall leans over this many cells, so that it is smooth in any direction. */
const WALL_CELLS = 2;

/**
 * @param {number[]} runs a scale, then pairs of a change in whole steps and how often it repeats
 * @param {number} count
 * @returns {Float32Array}
 */
function unpackHeights(runs, count) {
  const heights = new Float32Array(count);
  for (let run = 1, place = 0, sum = 0; run < runs.length; run += 2) {
    for (let left = runs[run + 1]; left > 0; left--) heights[place++] = (sum += runs[run]) / runs[0];
  }
  return heights;
}

/** The top of the stock on a grid, as the program cuts it. It is a picture: the verdict is the simulator's. */
class Stock {
  /**
   * @param {Data} data
   * @param {Trace} trace
   */
  constructor({ ground, tools, top, marks }, trace) {
    this.hasFaults = marks.some((mark) => mark.isFault);
    this.ground = ground;
    this.tools = tools;
    this.top = top;
    this.trace = trace;
    this.heights = unpackHeights(ground.before, ground.columns * ground.rows);
    /** How many stretches the heights have had. */
    this.cut = 0;
    this.spacing = Math.ceil(trace.length / SNAPSHOTS);
    /** @type {Float32Array[]} */
    this.snapshots = [];
  }

  /**
   * @param {number} index of a stretch
   * @returns {Tool}
   */
  toolAt(index) {
    return this.tools[this.trace.of.tool[index]];
  }

  /**
   * Cuts towards `moment`, within a frame's budget.
   * @param {Moment} moment
   * @returns {Float32Array | null} the heights then, once they are reached
   */
  at(moment) {
    const { x, y, z } = this.trace.of;
    const nearest = Math.min(Math.floor(moment.index / this.spacing), this.snapshots.length - 1);
    if (nearest >= 0 && (moment.index < this.cut || nearest * this.spacing > this.cut)) {
      this.heights.set(this.snapshots[nearest]);
      this.cut = nearest * this.spacing;
    }
    const deadline = performance.now() + FRAME_BUDGET;
    for (; this.cut < moment.index; this.cut++) {
      if (this.cut % 64 === 0 && performance.now() > deadline) return null;
      if (this.cut === this.snapshots.length * this.spacing) this.snapshots.push(this.heights.slice());
      if (this.cuts(this.cut)) this.sweep(this.heights, { index: this.cut, x: x[this.cut], y: y[this.cut], z: z[this.cut] });
    }
    const now = this.heights.slice();
    if (this.cuts(moment.index)) this.sweep(now, moment);
    return now;
  }

  /**
   * @param {number} index of a stretch
   * @returns {boolean} whether it may. The simulator measures no contact beyond a pocket's walls, where a gouge is.
   */
  cuts(index) {
    const { cuts, z } = this.trace.of;
    return cuts[index] > 0 || (this.hasFaults && Math.min(z[index], z[index - 1]) < this.top);
  }

  /**
   * Lowers `heights` to where the tool passes, from the start of a stretch as far as `end`.
   * @param {Float32Array} heights
   * @param {Moment} end
   */
  sweep(heights, end) {
    const { origin, pitch, columns, rows } = this.ground;
    const before = Math.max(end.index - 1, 0);
    const start = { x: this.trace.of.x[before], y: this.trace.of.y[before], z: this.trace.of.z[before] };
    // From the lower end, in cells.
    const [low, high] = start.z < end.z ? [start, end] : [end, start];
    const [lowX, lowY] = [(low.x - origin[0]) / pitch, (low.y - origin[1]) / pitch];
    const [runX, runY] = [(high.x - low.x) / pitch, (high.y - low.y) / pitch];
    const length = Math.hypot(runX, runY);
    const [alongX, alongY, rise] = length > 1e-6 ? [runX / length, runY / length, (high.z - low.z) / length] : [1, 0, 0];

    const tool = this.toolAt(end.index);
    const [radius, flat] = [tool.radius / pitch, tool.flat / pitch];
    const [foot, reach] = [Math.max(radius - WALL_CELLS / 2, 0.71), radius + WALL_CELLS / 2];
    const lean = Math.max(this.top - low.z, 0) / WALL_CELLS;
    const firstRow = Math.max(Math.ceil(lowY + Math.min(runY, 0) - reach), 0);
    const lastRow = Math.min(lowY + Math.max(runY, 0) + reach, rows - 1);
    const firstColumn = Math.max(Math.ceil(lowX + Math.min(runX, 0) - reach), 0);
    const lastColumn = Math.min(lowX + Math.max(runX, 0) + reach, columns - 1);
    const lowest = Math.fround(low.z);
    for (let row = firstRow; row <= lastRow; row++) {
      for (let column = firstColumn, cell = row * columns + column; column <= lastColumn; column++, cell++) {
        if (heights[cell] <= lowest) continue;
        const along = (column - lowX) * alongX + (row - lowY) * alongY;
        const aside = (row - lowY) * alongX - (column - lowX) * alongY;
        const nearest = Math.min(Math.max(along, 0), length);
        const distance = Math.sqrt(aside * aside + (along - nearest) ** 2);
        if (distance > reach) continue;
        // On a slope, the flat of the tool covers a place from lower down.
        const back = rise > 0 && distance < flat ? Math.sqrt(flat * flat - aside * aside) : 0;
        const tip = low.z + rise * Math.min(Math.max(along - back, 0), length);
        const nose = distance > flat ? Stock.noseHeight(tool, distance * pitch) : 0;
        heights[cell] = Math.min(heights[cell], tip + nose + Math.max(distance - foot, 0) * lean);
      }
    }
  }

  /**
   * @param {Tool} tool
   * @param {number} distance from its axis, mm, beyond its flat
   * @returns {number} how far above the tip its end is there
   */
  static noseHeight({ radius, flat, corner, slope }, distance) {
    const out = Math.min(distance, radius) - flat;
    const onCorner = Math.min(out, slope === null ? corner : (corner * slope) / Math.hypot(slope, 1));
    return corner - Math.sqrt(Math.max(corner * corner - onCorner * onCorner, 0)) + (out - onCorner) * (slope ?? 0);
  }
}
