// Runs the WebAssembly module, and passes bytes to and from it.

/**
 * @typedef {{ memory: WebAssembly.Memory, add_parcel(length: number): number, serve(): number,
 *   answer_start(): number, answer_length(): number }} Exports
 */

export class PocketmillError extends Error {
  /** @param {{ message: string, setting?: string, diagnostic?: import("./types.js").Diagnostic, report?: import("./types.js").Report }} fields */
  constructor({ message, setting, diagnostic, report }) {
    super(message);
    this.name = "PocketmillError";
    this.setting = setting;
    this.diagnostic = diagnostic;
this.report = report;
  }
}

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** @returns {Promise<WebAssembly.Module>} */
async function compile() {
  const place = new URL("../dist/pocketmill.wasm", import.meta.url);
  if (place.protocol === "file:") {
    // By a name that bundlers for the browser do not follow.
    const files = "node:fs/promises";
    const { readFile } = await import(/* webpackIgnore: true */ /* @vite-ignore */ files);
    return WebAssembly.compile(await readFile(place));
  }
  const response = await fetch(place);
  if (!response.ok) throw new PocketmillError({ message: `${place}: status ${response.status}` });
  return WebAssembly.compile(await response.arrayBuffer());
}

/**
 * The zip crate links wasm-bindgen, for the random numbers that encrypt an archive. Nothing here writes one.
 * @param {WebAssembly.Module} module
 * @returns {WebAssembly.Imports} for each function that it imports, one that throws
 */
function refusals(module) {
  /** @type {WebAssembly.Imports} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`${name} is not provided`);
    };
  }
  return imports;
}

export class Instance {
  /** @returns {Promise<Instance>} a fresh one */
  static async start() {
    compiled ??= compile().catch((error) => {
      compiled = undefined;
      throw error;
    });
    const module = await compiled;
    return new Instance(await WebAssembly.instantiate(module, refusals(module)));
  }

  /** @param {WebAssembly.Instance} instance */
  constructor(instance) {
    this.exports = /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));
    this.parcels = 0;
  }

  /**
   * @param {import("./types.js").Contents} contents
   * @returns {number} the index by which the next request names it
   */
  send(contents) {
    const bytes =
      typeof contents === "string" ? new TextEncoder().encode(contents)
      : ArrayBuffer.isView(contents) ? new Uint8Array(contents.buffer, contents.byteOffset, contents.byteLength)
      : new Uint8Array(contents);
    // Making room may move the memory, so it comes first.
    const start = this.exports.add_parcel(bytes.length) >>> 0;
    new Uint8Array(this.exports.memory.buffer).set(bytes, start);
    return this.parcels++;
  }

  /**
   * @param {unknown} request
   * @returns {Uint8Array}
   */
  bytes(request) {
    const { memory, serve, answer_start, answer_length } = this.exports;
    const answer = () => new Uint8Array(memory.buffer, answer_start() >>> 0, answer_length() >>> 0).slice();
    this.send(JSON.stringify(request));
    this.parcels = 0;
    let isServed;
    try {
      isServed = serve();
    } catch (trap) {
      throw new PocketmillError({ message: `internal fault: ${new TextDecoder().decode(answer()) || `out of memory or stack (${trap})`}` });
    }
    if (!isServed) throw new PocketmillError(JSON.parse(new TextDecoder().decode(answer())));
    return answer();
  }

  /**
   * @param {unknown} request
   * @returns {string}
   */
  text(request) {
    return new TextDecoder().decode(this.bytes(request));
  }
}
