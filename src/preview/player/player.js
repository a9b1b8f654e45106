/* global Trace, Stage, Camera, Charts, element */
/* exported Player */

/** Lines of G-code shown on each side of the current one. */
const CONTEXT_LINES = 3;

const MARKUP = `
<div class="scene">
  <canvas id="stage" tabindex="0" role="img"
    aria-label="The stock as it is cut. Drag or press the arrow keys to orbit, with Shift to pan. Scroll, pinch, + or - to zoom."></canvas>
  <div id="pins"></div>
  <div class="views">
    <button type="button" id="orbit">3D</button><button type="button" id="top">Top</button>
    <label><input type="checkbox" id="path" checked> Path</label>
    <label><input type="checkbox" id="left" checked> Stock left</label>
  </div>
  <div class="key">
    <span><i class="engagement"></i> 0 to <span id="nominal"></span>°</span><span><i class="wider"></i> wider</span><span><i class="entry"></i> ramp</span>
    <span id="finished" hidden><i class="finished"></i> finished</span><span><i class="left"></i> stock left</span><span><i class="gouge"></i> gouge</span>
  </div>
</div>
<ol id="marks" aria-label="Faults and warnings"></ol>
<aside><div id="readout"></div><ol id="code"></ol></aside>
<div class="timeline">
  <div class="controls">
    <button type="button" id="play">Play</button>
    <select id="speed" aria-label="Speed">
      <option value="0.1">0.1×</option><option value="1">1×</option><option value="5" selected>5×</option>
      <option value="25">25×</option><option value="200">200×</option>
    </select>
    <span id="clock"></span>
    <span class="hint">Drag to orbit, with Shift or two fingers to pan. Scroll or pinch to zoom.</span>
  </div>
  <input id="scrubber" type="range" min="0" step="any" value="0" aria-label="Time; the arrow keys step">
  <canvas id="charts" role="img" aria-label="Engagement, feed and force against time"></canvas>
</div>`;

/** Ties the stage, the charts, the code and the controls to one clock. */
class Player {
  /** @param {HTMLElement} root which it fills */
  constructor(root) {
    root.classList.add("player");
    root.innerHTML = MARKUP;
    this.root = root;
    this.canvas = element(root, "#stage", HTMLCanvasElement);
    this.scrubber = element(root, "#scrubber", HTMLInputElement);
    this.camera = new Camera(this.canvas, () => this.request());
    this.charts = new Charts(element(root, "#charts", HTMLCanvasElement), (share) => this.seek(share * Number(this.scrubber.max)));
    const gl = this.canvas.getContext("webgl2", { alpha: false, preserveDrawingBuffer: true });
    this.stage = gl && new Stage(gl);
    if (!gl) element(root, ".key", HTMLElement).textContent = "This browser has no WebGL 2, so the stock cannot be shown.";
    /** @type {{ data: Data, trace: Trace, lines: string[], box: number[][] } | null} */
    this.shown = null;
    /** @type {{ pin: HTMLElement, at: number[] }[]} */
    this.pins = [];
    this.time = 0;
    /** @type {Moment | null} */
    this.moment = null;
    this.playing = false;
    this.requested = false;
    this.lastFrame = 0;
    this.listen();
  }

  /**
   * @param {string} id
   * @returns {HTMLElement}
   */
  part(id) {
    return element(this.root, `#${id}`, HTMLElement);
  }

  /**
   * Opens on the finished result. The view stays as it is while the stock does.
   * @param {Data} data
   */
  show(data) {
    const trace = new Trace(data.trace);
    const { origin, pitch, columns, rows, bottom } = data.ground;
    const box = [[...origin, bottom], [origin[0] + pitch * columns, origin[1] + pitch * rows, data.top]];
    const isNew = String(box) !== String(this.shown?.box);
    this.shown = { data, trace, lines: data.gcode.split(/\r\n|\r|\n/), box };
    this.stage?.show(data, trace);
    this.scrubber.max = String(trace.duration);
    this.part("nominal").textContent = data.engagement.toFixed(0);
    this.part("finished").hidden = data.finish === null;
this.list(data.marks, trace);
    this.resize();
    if (isNew) this.camera.fit(box);
    this.play(false);
    this.seek(trace.duration);
  }

  /**
   * Lists the faults and the warnings, and pins those that have a place.
   * @param {Mark[]} marks
   * @param {Trace} trace
   */
  list(marks, trace) {
    this.pins = [];
    const item = (/** @type {Mark} */ { text, isFault, at, sample }, /** @type {number} */ index) => {
      const entry = Object.assign(document.createElement("li"), { className: isFault ? "fault" : "warning" });
      const words = entry.appendChild(document.createElement(at ? "button" : "span"));
      words.textContent = text;
      if (!at) return entry;
      const pin = Object.assign(document.createElement("span"), { className: entry.className, textContent: String(index + 1), title: text });
      this.pins.push({ pin, at });
      pin.onclick = words.onclick = () => {
        this.play(false);
        if (sample !== null) this.seek(trace.of.time[sample]);
        this.camera.target = at;
        this.camera.zoom(Math.min(60 / this.camera.span, 1));
      };
      return entry;
    };
    this.part("marks").replaceChildren(...marks.map(item));
    this.part("pins").replaceChildren(...this.pins.map(({ pin }) => pin));
  }

  listen() {
    this.part("play").onclick = () => this.play(!this.playing);
    this.part("orbit").onclick = () => this.shown && this.camera.fit(this.shown.box, "orbit");
    this.part("top").onclick = () => this.shown && this.camera.fit(this.shown.box, "top");
    this.part("path").onchange = this.part("left").onchange = () => this.request();
    this.scrubber.oninput = () => this.seek(this.scrubber.valueAsNumber);
    new ResizeObserver(() => this.resize()).observe(this.canvas);
    addEventListener("keydown", (event) => {
      const isOwn = [document.body, this.scrubber, this.canvas].some((target) => target === event.target);
      if (event.defaultPrevented || !isOwn || !this.root.offsetWidth) return;
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) this.step(step);
      else if (event.key === " ") this.play(!this.playing);
      else return;
      event.preventDefault();
    });
  }

  /** @param {number} direction to the end of the next stretch, or of the one before */
  step(direction) {
    if (!this.shown) return;
    const { trace } = this.shown;
    const index = direction > 0 ? trace.at(this.time + 1e-6).index : trace.at(this.time).index - 1;
    this.seek(trace.of.time[Math.max(index, 0)]);
  }

  resize() {
    if (this.shown) this.charts.fit(this.shown.trace, this.shown.data.inches);
    this.canvas.width = this.canvas.clientWidth * devicePixelRatio;
    this.canvas.height = this.canvas.clientHeight * devicePixelRatio;
    this.request();
  }

  /** @param {boolean} playing */
  play(playing) {
    if (playing && this.time >= (this.shown?.trace.duration ?? 0)) this.seek(0);
    this.playing = playing;
    this.lastFrame = performance.now();
    this.part("play").textContent = playing ? "Pause" : "Play";
    this.request();
  }

  /** @param {number} time */
  seek(time) {
    if (!this.shown) return;
    this.time = Math.min(Math.max(time, 0), this.shown.trace.duration);
    this.moment = this.shown.trace.at(this.time);
    this.request();
  }

  request() {
    if (!this.requested) requestAnimationFrame(() => this.frame());
    this.requested = true;
    this.canvas.setAttribute("aria-busy", "true");
  }

  frame() {
    this.requested = false;
    if (this.shown && this.playing) {
      const [now, speed] = [performance.now(), Number(element(this.root, "#speed", HTMLSelectElement).value)];
      this.seek(this.time + (speed * (now - this.lastFrame)) / 1000);
      this.lastFrame = now;
      if (this.time >= this.shown.trace.duration) this.play(false);
    }
    if (this.shown && this.moment && this.root.offsetWidth) {
      const [path, left] = ["#path", "#left"].map((id) => element(this.root, id, HTMLInputElement).checked);
      if (this.stage?.draw(this.moment, this.camera, { path, left }) === false) this.request();
      this.placePins();
      this.charts.draw(this.time / this.shown.trace.duration);
      this.describe(this.moment, this.shown);
    }
    this.canvas.setAttribute("aria-busy", String(this.requested));
  }

  placePins() {
    const view = this.camera.matrix();
    for (const { pin, at: [x, y, z] } of this.pins) {
      const seen = view.transformPoint({ x, y, z });
      pin.style.left = `${50 + 50 * seen.x}%`;
      pin.style.top = `${50 - 50 * seen.y}%`;
    }
  }

  /**
   * @param {Moment} moment
   * @param {{ data: Data, trace: Trace, lines: string[] }} shown
   */
  describe({ index, x, y, z }, { data, trace, lines }) {
    const figure = (/** @type {number} */ value, /** @type {number} */ decimals) => (data.inches ? (value / 25.4).toFixed(decimals + 1) : value.toFixed(decimals));
    const { engagement, feed, force, line } = trace.of;
    this.scrubber.valueAsNumber = this.time;
    this.part("clock").textContent = `${this.time.toFixed(1)} s of ${trace.duration.toFixed(1)} s`;
    this.part("readout").textContent = [
      `X ${figure(x, 3)}  Y ${figure(y, 3)}  Z ${figure(z, 3)} ${data.inches ? "in" : "mm"}`,
      `${engagement[index].toFixed(1)}°  ${figure(feed[index], 0)} ${data.inches ? "ipm" : "mm/min"}  ${force[index] > 0 ? `${force[index].toFixed(1)} N` : ""}`,
    ].join("\n");
    const code = element(this.root, "#code", HTMLOListElement);
    code.start = Math.max(line[index] - CONTEXT_LINES, 1);
    const items = lines.slice(code.start - 1, code.start + 2 * CONTEXT_LINES).map((text, offset) => {
      const item = document.createElement("li");
      item.textContent = text || " ";
      item.classList.toggle("current", code.start + offset === line[index]);
      return item;
    });
    code.replaceChildren(...items);
  }
}
