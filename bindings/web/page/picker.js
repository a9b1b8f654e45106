// The drawing from above: faces to click, the zero, and marks.

import { draw, make, part } from "./dom.js";
import { lengthIn } from "./units.js";

/**
 * @typedef {{ pick: string, rings: number[][], size: number[], diameter: number | null }} Face
 * @typedef {{ text: string, at: number[] | null, isFault: boolean }} Remark
 * @typedef {{ bounds: number[], heights?: number[], units?: string, faces: Face[], edges: number[][], loose: number[][], remarks: Remark[], relief?: Ground & { top: number } }} Outline
 */

/** The zero snaps to a corner or a centre within this many pixels. */
const SNAP = 14;

const pathOf = (/** @type {number[][]} */ lines) => lines.map((line) => `M${line.map((at, index) => (index % 2 ? -at : at)).join(" ")}`).join("");

/**
 * @param {Ground & { top: number }} relief
 * @returns {SVGElement} a model's heights as shades
 */
function shaded({ origin, pitch, columns, rows, bottom, top, before }) {
  const heights = unpackHeights(before, columns * rows);
  const image = new ImageData(columns, rows);
  heights.forEach((height, cell) => {
    const shade = 90 + (140 * (height - bottom)) / (top - bottom);
    const place = (rows - 1 - Math.floor(cell / columns)) * columns + (cell % columns);
    if (height > bottom) image.data.set([shade - 8, shade, shade + 14, 255], 4 * place);
  });
  const canvas = make("canvas", { width: columns, height: rows });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  const [width, height] = [columns * pitch, rows * pitch];
  return draw("image", { href: canvas.toDataURL(), x: origin[0] - pitch / 2, y: pitch / 2 - origin[1] - height, width, height });
}

export class Picker {
  /** @type {Outline | null} */
  outline = null;
  /** @type {SVGElement[]} */
  #faces = [];
  #edge = draw("g", {});
  #marks = draw("g", { class: "marks" });
  #svg = element(document, "#picker", SVGSVGElement);
  #zoom = 1;
  /** A program's pocket is only shown. */
  choosesFaces = true;

  /**
   * @param {(face: Face) => void} chosen
   * @param {(at: number[]) => void} zeroed
   */
  constructor(chosen, zeroed) {
    this.chosen = (/** @type {Face} */ face) => this.choosesFaces && chosen(face);
    const place = (/** @type {number[]} */ at) => {
      this.#placing = false;
      zeroed(at.map((length) => Number(length.toFixed(3))));
    };
    this.#svg.onclick = (event) => this.#placing && place(this.#snapped(event));
    part("place-zero").onclick = () => (this.#placing = !this.#placing);
    part("zero-corner").onclick = () => place(this.#landmarks()[0]);
    part("zero-centre").onclick = () => place(this.#landmarks()[1]);
    part("zoom-in").onclick = () => this.#zoomBy(2);
    part("zoom-out").onclick = () => this.#zoomBy(0.5);
  }

  get #placing() {
    return this.#svg.classList.contains("placing");
  }

  set #placing(isPlacing) {
    this.#svg.classList.toggle("placing", isPlacing);
    part("place-zero").ariaPressed = String(isPlacing);
    part("place-zero").textContent = isPlacing ? "Click a point" : "Place";
  }

  /** @param {number} factor */
  #zoomBy(factor) {
    const [viewport, before] = [part("viewport"), this.#zoom];
    const middle = [viewport.scrollLeft + viewport.clientWidth / 2, viewport.scrollTop + viewport.clientHeight / 2];
    this.#zoom = Math.min(Math.max(before * factor, 1), 32);
    this.#svg.style.setProperty("--zoom", String(this.#zoom));
    viewport.scrollTo((middle[0] * this.#zoom) / before - viewport.clientWidth / 2, (middle[1] * this.#zoom) / before - viewport.clientHeight / 2);
  }

  /** @returns {number[][]} the lower left, the centre, the other corners, and the centre of each circle */
  #landmarks() {
    const [left, low, right, high] = this.outline?.bounds ?? [0, 0, 0, 0];
    const circles = this.outline?.faces.filter((face) => face.diameter) ?? [];
    const centres = circles.map(({ size }) => [(size[0] + size[2]) / 2, (size[1] + size[3]) / 2]);
    return [[left, low], [(left + right) / 2, (low + high) / 2], [right, low], [left, high], [right, high], ...centres];
  }

  /**
   * @param {MouseEvent} event
   * @returns {number[]}
   */
  #snapped(event) {
    const view = this.#svg.getScreenCTM() ?? new DOMMatrix();
    const seen = new DOMPoint(event.clientX, event.clientY).matrixTransform(view.inverse());
    const apart = (/** @type {number[]} */ [x, y]) => Math.hypot(x - seen.x, y + seen.y) * view.a;
    const nearest = (/** @type {number[][]} */ points) => points.filter((point) => apart(point) < SNAP).sort((a, b) => apart(a) - apart(b))[0];
    const rings = this.outline?.faces.flatMap((face) => face.rings) ?? [];
    const corners = rings.flatMap((ring) => ring.flatMap((x, index) => (index % 2 ? [] : [[x, ring[index + 1]]])));
    return nearest(this.#landmarks()) ?? nearest(corners) ?? [seen.x, -seen.y];
  }

  /** @param {Outline | null} outline */
  show(outline) {
    this.outline = outline;
    part("drawing").hidden = !outline;
    if (!outline) return;
    const [left, low, right, high] = outline.bounds;
    const margin = 0.06 * Math.max(right - left, high - low);
    this.#svg.setAttribute("viewBox", [left - margin, -high - margin, right - left + 2 * margin, high - low + 2 * margin].join(" "));
    this.#faces = outline.faces.map((face) => {
      const path = draw("path", { class: "face", d: pathOf(face.rings), tabindex: 0, role: "checkbox" }, draw("title", {}));
      path.onclick = () => this.#placing || this.chosen(face);
      path.onkeydown = (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        this.chosen(face);
      };
      return path;
    });
    const relief = outline.relief ? [shaded(outline.relief)] : [];
    this.#svg.replaceChildren(...relief, ...this.#faces, draw("path", { class: "loose", d: pathOf(outline.loose) }), this.#edge, this.#marks);
    this.#zoomBy(0);
  }

  /**
   * Colours the faces by their operations.
   * @param {import("./operations.js").Operations} operations
   * @param {import("./units.js").Units} units
   */
  paint(operations, units) {
    if (!this.outline) return;
    const sizeOf = (/** @type {number[]} */ box) => `${lengthIn(box[2] - box[0], units)} by ${lengthIn(box[3] - box[1], units)}`;
    this.outline.faces.forEach(({ pick, size, diameter }, index) => {
      const [path, owner] = [this.#faces[index], operations.all.findLast(({ picks }) => picks.includes(pick))];
      path.style.setProperty("--colour", owner ? operations.colourOf(owner) : "");
      path.ariaChecked = String(Boolean(owner));
      path.children[0].textContent = `Face ${index + 1}: ${diameter ? `circle of ${lengthIn(diameter, units)}` : sizeOf(size)}`;
    });
    const cutOut = operations.all.find(({ values }) => values.part);
    this.#edge.replaceChildren(...(cutOut ? [draw("path", { class: "edge", d: pathOf(this.outline.edges) })] : []));
    this.#edge.style.setProperty("--colour", cutOut ? operations.colourOf(cutOut) : "");
    const { bounds, heights, units: drawnIn } = this.outline;
    const spans = [[bounds[0], bounds[2]], [bounds[1], bounds[3]], ...(heights ? [heights] : [])];
    const extents = spans.map(([least, most], axis) => `${"XYZ"[axis]} ${lengthIn(least, units)} to ${lengthIn(most, units)}`);
    part("size").textContent = `${sizeOf(bounds)}: ${extents.join(", ")}.${drawnIn ? ` Drawn in ${drawnIn}.` : ""}`;
  }

  /**
   * @param {number[] | null} zero
   * @param {Remark[]} faults shown before the drawing's own remarks
   */
  mark(zero, faults) {
    if (!this.outline) return;
    const [left, low, right, high] = this.outline.bounds;
    const unit = Math.max(right - left, high - low) / 36;
    const remarks = [...faults, ...this.outline.remarks];
    const pins = remarks.flatMap(({ at, isFault }, index) => {
      if (!at) return [];
      const dot = draw("circle", { cx: at[0], cy: -at[1], r: unit, fill: isFault ? "#d1242f" : "#9a6700" });
      return [dot, draw("text", { x: at[0], y: -at[1], "font-size": 1.4 * unit }, String(index + 1))];
    });
    const axes = zero ? [draw("path", { class: "zero", d: `M${zero[0]} ${-zero[1]}m${-unit} 0h${4 * unit}m${-3 * unit} ${unit}v${-4 * unit}` })] : [];
    this.#marks.replaceChildren(...axes, ...pins);
    part("remarks").replaceChildren(...remarks.map(({ text, isFault }) => make("li", { className: isFault ? "fault" : "" }, text)));
  }
}
