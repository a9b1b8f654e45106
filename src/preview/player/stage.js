/* global fitCanvas */
/* exported Stage */

/** Pictures of the stock are kept at this many points of the program, so that scrubbing back redraws little. */
const SNAPSHOTS = 12;
/** Milliseconds of each frame that may go to catching up with the stock. */
const FRAME_BUDGET = 8;
/** Stretches drawn between looks at the clock. */
const BATCH = 200;
/** Milliseconds without panning or zooming before the stock is redrawn sharp. */
const SETTLE = 120;

/** The stock from above, with the tool on it. */
class Stage {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Data} data
   * @param {Trace} trace
   * @param {() => void} changed asks for a frame
   */
  constructor(canvas, data, trace, changed) {
    this.canvas = canvas;
    this.data = data;
    this.trace = trace;
    this.changed = changed;
    this.floor = trace.of.z.reduce((lowest, z) => Math.min(lowest, z), data.top - 1e-3);
    this.pockets = data.pockets.map(Stage.outline);
    this.stock = data.stock.map(Stage.outline);
    this.fixtures = data.fixtures.map(Stage.outline);
    this.context = fitCanvas(canvas, canvas);
    /** The stock after the first `cut` stretches, as seen in `cutView`. */
    this.picture = fitCanvas(document.createElement("canvas"), canvas);
    this.cut = 0;
    this.view = new DOMMatrix();
    /** @type {DOMMatrix | null} */
    this.cutView = null;
    this.movedAt = 0;
    /** @type {HTMLCanvasElement[]} */
    this.snapshots = [];
    this.listen();
  }

  /**
   * @param {number[][]} rings
   * @returns {Path2D}
   */
  static outline(rings) {
    const path = new Path2D();
    for (const ring of rings) {
      path.moveTo(ring[0], ring[1]);
      for (let index = 2; index < ring.length; index += 2) path.lineTo(ring[index], ring[index + 1]);
    }
    return path;
  }

  listen() {
    const canvas = this.canvas;
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      this.move(new DOMMatrix().translate(event.movementX * devicePixelRatio, event.movementY * devicePixelRatio));
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const factor = Math.min(Math.exp(-event.deltaY / 400), 5000 / this.view.a);
      this.move(new DOMMatrix().scale(factor, factor, 1, event.offsetX * devicePixelRatio, event.offsetY * devicePixelRatio));
    });
    canvas.addEventListener("dblclick", () => this.fit());
  }

  /** @param {DOMMatrix} change */
  move(change) {
    this.view = change.multiply(this.view);
    this.movedAt = performance.now();
    this.changed();
  }

  fit() {
    const [left, bottom, right, top] = this.data.bounds;
    this.context = fitCanvas(this.canvas, this.canvas);
    this.cutView = null;
    const zoom = 0.94 * Math.min(this.canvas.width / (right - left), this.canvas.height / (top - bottom));
    this.centre((left + right) / 2, (bottom + top) / 2, zoom);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} zoom device pixels to the millimetre
   */
  centre(x, y, zoom) {
    this.view = new DOMMatrix([zoom, 0, 0, -zoom, this.canvas.width / 2 - zoom * x, this.canvas.height / 2 + zoom * y]);
    this.changed();
  }

  /** Starts the picture again from uncut stock, in the current view. */
  restart() {
    const picture = (this.picture = fitCanvas(this.picture.canvas, this.canvas));
    picture.fillStyle = "#d5d9de";
    picture.fillRect(0, 0, picture.canvas.width, picture.canvas.height);
    picture.setTransform(this.view);
    picture.fillStyle = "#fff";
    for (const pocket of this.pockets) picture.fill(pocket, "evenodd");
    picture.fillStyle = "#c9a86a";
    for (const stock of this.stock) picture.fill(stock, "evenodd");
    this.cutView = this.view;
    this.cut = 0;
    this.snapshots = [];
  }

  /**
   * Sweeps the tool along stretches `from` up to `to`. Deeper cuts are lighter, and a shallow one never hides a deep one.
   * @param {CanvasRenderingContext2D} context
   * @param {number} from
   * @param {number} to
   * @param {Moment} [end] stands for the end of the last stretch
   */
  sweep(context, from, to, end) {
    const { x, y, z, radius, cuts } = this.trace.of;
    const view = context.getTransform();
    const seen = (/** @type {number} */ index) => {
      const reach = view.a * (radius[index] + Math.abs(x[index] - x[index - 1]) + Math.abs(y[index] - y[index - 1]));
      const [across, down] = [view.a * x[index] + view.e, view.d * y[index] + view.f];
      return across > -reach && down > -reach && across < context.canvas.width + reach && down < context.canvas.height + reach;
    };
    context.lineCap = context.lineJoin = "round";
    context.globalCompositeOperation = "lighten";
    for (let index = Math.max(from, 1); index < to; index++) {
      if (!cuts[index] || !seen(index)) continue;
      const first = index;
      context.beginPath();
      context.moveTo(x[index - 1], y[index - 1]);
      context.lineTo(end ? end.x : x[index], end ? end.y : y[index]);
      while (index + 1 < to && cuts[index + 1] && z[index + 1] === z[first] && seen(index + 1)) context.lineTo(x[++index], y[index]);
      const depth = 0.25 + (0.75 * (this.data.top - z[first])) / (this.data.top - this.floor);
      context.strokeStyle = `rgb(${201 + 54 * depth} ${168 + 87 * depth} ${106 + 149 * depth})`;
      context.lineWidth = 2 * radius[first];
      context.stroke();
    }
    context.globalCompositeOperation = "source-over";
  }

  /**
   * Brings the picture towards `target` stretches cut, within the frame's budget.
   * @param {number} target
   */
  catchUp(target) {
    const [started, spacing] = [performance.now(), Math.ceil(this.trace.length / SNAPSHOTS)];
    const nearest = Math.min(Math.floor(target / spacing), this.snapshots.length - 1);
    if (nearest >= 0 && (target < this.cut || nearest * spacing > this.cut)) {
      this.picture.save();
      this.picture.resetTransform();
      this.picture.drawImage(this.snapshots[nearest], 0, 0);
      this.picture.restore();
      this.cut = nearest * spacing;
    }
    // The canvas draws later than it is told to, so the count of stretches is capped as well as the time.
    for (let batches = 0; this.cut < target && batches < 10 && performance.now() - started < FRAME_BUDGET; batches++) {
      if (this.cut === this.snapshots.length * spacing) {
        const copy = fitCanvas(document.createElement("canvas"), this.canvas);
        copy.drawImage(this.picture.canvas, 0, 0);
        this.snapshots.push(copy.canvas);
      }
      const next = Math.min(this.cut + BATCH, target, this.snapshots.length * spacing);
      this.sweep(this.picture, this.cut, next);
      this.cut = next;
    }
  }

  /**
   * @param {Moment} moment
   * @returns {boolean} whether the picture is complete
   */
  draw(moment) {
    if (!this.cutView || (this.cutView !== this.view && performance.now() - this.movedAt > SETTLE)) this.restart();
    if (this.cutView === this.view) this.catchUp(moment.index);
    const context = this.context;
    context.resetTransform();
    context.fillStyle = "#d5d9de";
    context.fillRect(0, 0, this.canvas.width, this.canvas.height);
    context.setTransform(this.view.multiply((this.cutView ?? this.view).inverse()));
    context.drawImage(this.picture.canvas, 0, 0);
    context.setTransform(this.view);
    this.sweep(context, moment.index, moment.index + 1, moment);
    this.overlay(moment);
    return this.cutView === this.view && this.cut === moment.index;
  }

  /**
   * Draws the fixtures, the walls, the path just behind the tool, the faults, and the tool with its arc of contact.
   * @param {Moment} moment
   */
  overlay({ index, x, y }) {
    const [context, figures] = [this.context, this.trace.of];
    const pixel = devicePixelRatio / this.view.a;
    const stroke = (/** @type {string} */ colour, /** @type {number} */ width, /** @type {(path: Path2D) => void} */ build) => {
      const path = new Path2D();
      build(path);
      context.strokeStyle = colour;
      context.lineWidth = width * pixel;
      context.stroke(path);
    };
    context.fillStyle = "#5b6b8c";
    for (const fixture of this.fixtures) context.fill(fixture, "evenodd");
    for (const pocket of this.pockets) stroke("#22272e", 1, (path) => path.addPath(pocket));
    stroke("#2563c9", 1, (path) => {
      for (let back = Math.max(index - 400, 0); back < index; back++) path.lineTo(figures.x[back], figures.y[back]);
      path.lineTo(x, y);
    });
    for (const fault of this.data.faults) stroke("#d1242f", 2, (path) => path.arc(fault.x, fault.y, 8 * pixel, 0, 2 * Math.PI));
    const [radius, heading] = [figures.radius[index], figures.heading[index]];
    stroke("#22272e", 1.5, (path) => path.arc(x, y, radius, 0, 2 * Math.PI));
    if (figures.left[index] > figures.right[index]) {
      stroke("#e5484d", 5, (path) => path.arc(x, y, radius, heading + figures.right[index], heading + figures.left[index]));
    }
  }
}
