/* exported Camera */

/** Turn about Z and tilt from straight down, radians. */
const VIEWS = { orbit: [-0.45, 0.85], top: [0, 0] };
const RADIANS_PER_PIXEL = 0.008;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };

/** A parallel view that orbits, pans and zooms, by mouse, touch or keys. */
class Camera {
  /**
   * @param {HTMLElement} surface
   * @param {() => void} changed asks for a frame
   */
  constructor(surface, changed) {
    this.surface = surface;
    this.changed = changed;
    this.turn = VIEWS.orbit[0];
    this.tilt = VIEWS.orbit[1];
    this.target = [0, 0, 0];
    /** The millimetres that the shorter side of the picture spans. */
    this.span = 100;
    this.depth = 1000;
    /** @type {Map<number, PointerEvent>} */
    this.pointers = new Map();
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
    });
    surface.addEventListener("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    surface.addEventListener("pointermove", (event) => this.drag(event));
    surface.addEventListener("contextmenu", (event) => event.preventDefault());
    surface.addEventListener("keydown", (event) => this.press(event));
    surface.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(event.deltaY / 400));
    });
  }

  /** @returns {number[][]} the directions of right, up and towards the eye */
  axes() {
    const [sine, cosine, lean, upright] = [Math.sin(this.turn), Math.cos(this.turn), Math.sin(this.tilt), Math.cos(this.tilt)];
    return [[cosine, sine, 0], [-sine * upright, cosine * upright, lean], [sine * lean, -cosine * lean, upright]];
  }

  /** @returns {number} pixels to the millimetre */
  scale() {
    return Math.max(Math.min(this.surface.clientWidth, this.surface.clientHeight), 1) / this.span;
  }

  /** @returns {DOMMatrix} from millimetres to WebGL's cube */
  matrix() {
    const scales = [(2 * this.scale()) / this.surface.clientWidth, (2 * this.scale()) / this.surface.clientHeight, -1 / this.depth];
    const column = (/** @type {number} */ axis) => [...this.axes().map((direction, row) => direction[axis] * scales[row]), 0];
    const [x, y, z] = this.target;
    return new DOMMatrix([...column(0), ...column(1), ...column(2), 0, 0, 0, 1]).translate(-x, -y, -z);
  }

  /**
   * Shows all of a box.
   * @param {number[][]} box its least X, Y and Z, and its most
   * @param {keyof VIEWS} [view]
   */
  fit([least, most], view) {
    if (view) [this.turn, this.tilt] = VIEWS[view];
    const size = most.map((high, axis) => high - least[axis]);
    const [wide, high] = this.axes().map((direction) => size.reduce((sum, side, axis) => sum + side * Math.abs(direction[axis]), 0));
    const shape = this.surface.clientWidth / this.surface.clientHeight || 1;
    this.span = 1.08 * Math.max(wide / Math.max(shape, 1), high * Math.min(shape, 1));
    this.depth = 3 * Math.hypot(...size) + 200;
    this.target = least.map((low, axis) => low + size[axis] / 2);
    this.changed();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.span = Math.min(Math.max(this.span * factor, 0.5), 3 * this.depth);
    this.changed();
  }

  /**
   * @param {number[]} pixels right and down
   * @param {boolean} pans or else it orbits
   */
  move([across, down], pans) {
    if (pans) {
      const [right, up] = this.axes();
      this.target = this.target.map((at, axis) => at + (up[axis] * down - right[axis] * across) / this.scale());
    } else {
      this.turn -= across * RADIANS_PER_PIXEL;
      this.tilt = Math.min(Math.max(this.tilt - down * RADIANS_PER_PIXEL, 0), Math.PI / 2);
    }
    this.changed();
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const last = this.pointers.get(event.pointerId);
    if (!last) return;
    this.pointers.set(event.pointerId, event);
    const moved = [event.clientX - last.clientX, event.clientY - last.clientY];
    const other = [...this.pointers.values()].find((pointer) => pointer !== event);
    if (!other) return this.move(moved, event.shiftKey || event.buttons > 1);
    const gap = (/** @type {PointerEvent} */ from) => Math.hypot(from.clientX - other.clientX, from.clientY - other.clientY) + 1;
    this.zoom(gap(last) / gap(event));
    this.move([moved[0] / 2, moved[1] / 2], true);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key in ARROWS) this.move(ARROWS[event.key], event.shiftKey);
    else if (["+", "=", "-"].includes(event.key)) this.zoom(event.key === "-" ? 1.25 : 0.8);
    else return;
    event.preventDefault();
  }
}
