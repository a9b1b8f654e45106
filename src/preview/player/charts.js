/* global fitCanvas */
/* exported Charts */

/** @type {[Figure, string, string][]} */
const SERIES = [
  ["engagement", "engagement, degrees", "#e07016"],
  ["feed", "feed, mm/min", "#2563c9"],
  ["force", "force, N", "#1a7f37"],
  ["deflection", "deflection, µm", "#8250df"],
];

/** @type {Partial<Record<Figure, [string, number]>>} the title and the size of the unit, of those that inches change */
const IN_INCHES = { feed: ["feed, ipm", 25.4], deflection: ["deflection, thou", 25.4] };

/** Plots against time, with a cursor at the current moment. */
class Charts {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {(share: number) => void} seek
   */
  constructor(canvas, seek) {
    this.canvas = canvas;
    this.context = fitCanvas(canvas, canvas);
    this.plots = fitCanvas(document.createElement("canvas"), canvas);
    const follow = (/** @type {PointerEvent} */ event) => seek(event.offsetX / canvas.clientWidth);
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      follow(event);
    });
    canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && follow(event));
  }

  /**
   * Draws the plots afresh. Each column spans its least and most, so that no peak is lost.
   * @param {Trace} trace
   * @param {boolean} isInInches
   */
  fit(trace, isInInches) {
    const known = SERIES.filter(([figure]) => trace.of[figure].some((value) => value > 0));
    this.canvas.style.height = `${42 * known.length}px`;
    this.context = fitCanvas(this.canvas, this.canvas);
    const plots = (this.plots = fitCanvas(this.plots.canvas, this.canvas));
    const [width, height] = [plots.canvas.width, plots.canvas.height / known.length];
    const label = 15 * devicePixelRatio;
    plots.font = `${12 * devicePixelRatio}px system-ui, sans-serif`;
    known.forEach(([figure, name, colour], row) => {
      const values = trace.of[figure];
      const [least, most] = [new Float64Array(width).fill(Infinity), new Float64Array(width)];
      let column = 0;
      values.forEach((value, index) => {
        const last = Math.min(Math.floor((width * trace.of.time[index]) / trace.duration), width - 1);
        for (; ; column++) {
          least[column] = Math.min(least[column], value);
          most[column] = Math.max(most[column], value);
          if (!(column < last)) break;
        }
      });
      const peak = most.reduce((highest, value) => Math.max(highest, value), 0);
      const scale = (height - label - 3) / peak;
      plots.fillStyle = colour;
      const [title, size] = (isInInches && IN_INCHES[figure]) || [name, 1];
      plots.fillText(`${title} (peak ${(peak / size).toFixed(size > 1 ? 1 : 0)})`, 0, row * height + label - 3);
      most.forEach((high, x) => plots.fillRect(x, (row + 1) * height - 2 - high * scale, 1, (high - least[x]) * scale + 1));
    });
  }

  /** @param {number} share of the time */
  draw(share) {
    const { context, canvas } = this;
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(this.plots.canvas, 0, 0);
    context.fillStyle = "#22272e";
    context.fillRect((canvas.width - 2) * share, 0, 2, canvas.height);
  }
}
