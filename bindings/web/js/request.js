// Puts a call's arguments in the form that the module reads.

import { PocketmillError } from "./instance.js";

/**
 * @typedef {import("./instance.js").Instance} Instance
 * @typedef {{ name: string, value: string | null, help: string, group: string, repeats: boolean, wholeJob: boolean }} Declaration
 * @typedef {Record<"plan" | "verify" | "inspect", Declaration[]>} Declarations
 */

const JOB_FILE = "job.toml";

/** @type {Declarations | undefined} */
let known;

/**
 * @param {Instance} instance
 * @returns {Declarations} the settings of each call
 */
export function declarations(instance) {
  return (known ??= /** @type {Declarations} */ (JSON.parse(instance.text("declarations"))));
}

/**
 * @param {unknown} value
 * @returns {string} as a flag would give it
 */
function asText(value) {
  if (Array.isArray(value)) return value.map(asText).join(",");
  if (value && typeof value === "object") return Object.entries(value).map(([name, item]) => `${name}=${item}`).join(",");
  return String(value);
}

/**
 * @param {Declaration[]} declared
 * @param {Record<string, unknown>} settings
 * @returns {string[][]} names and values
 */
function asFlags(declared, settings) {
  return Object.entries(settings).flatMap(([camelCase, value]) => {
    if (value === undefined || value === null) return [];
    const name = camelCase.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    const key = declared.find((key) => key.name === name.replace("color", "colour"));
    // A list of names or of points repeats the setting; a list of lengths is one point.
    const repeats = Array.isArray(value) && key?.repeats && (!key.value?.includes(",") || value.every((one) => asText(one).includes(",")));
    return (repeats ? value : [value]).map((one) => [name, asText(one)]);
  });
}

/**
 * @param {ArrayLike<number> | readonly (readonly number[])[]} values nested or flat
 * @returns {unknown[]}
 */
function inThrees(values) {
  const flat = Array.from(/** @type {ArrayLike<number>} */ (values));
  if (typeof flat[0] !== "number") return flat;
  return Array.from({ length: Math.ceil(flat.length / 3) }, (_, index) => flat.slice(3 * index, 3 * index + 3));
}

/**
 * @param {Instance} instance
 * @param {import("./types.js").Source} source
 * @param {[string, number][]} files to which a job file is added
 * @returns {object}
 */
function asShape(instance, source, files) {
  if (typeof source === "string" || source instanceof ArrayBuffer || ArrayBuffer.isView(source)) return { parcel: instance.send(source) };
  if (Array.isArray(source)) return { rings: source };
  const has = (/** @type {string} */ field) => source && typeof source === "object" && field in source;
  const { file, job, vertices, triangles } = /** @type {{ file: string, job: string } & import("./types.js").Mesh} */ (source ?? {});
  if (has("file")) return { file: String(file) };
  if (has("vertices") && has("triangles")) return { mesh: { vertices: inThrees(vertices), triangles: inThrees(triangles) } };
  if (!has("job")) throw new PocketmillError({ message: "give bytes, text, rings, { vertices, triangles }, { file } or { job }" });
  files.push([JOB_FILE, instance.send(job)]);
  return { file: JOB_FILE };
}

/**
 * @param {Instance} instance
 * @param {keyof Declarations} purpose
 * @param {import("./types.js").Source | undefined} source
 * @param {import("./types.js").Inputs} settings
 * @returns {object}
 */
export function asCall(instance, purpose, source, { files = {}, stock, ...settings }) {
  const isNamed = typeof stock === "string";
  const flags = asFlags(declarations(instance)[purpose], { ...settings, stock: isNamed ? stock : undefined });
  /** @type {[string, number][]} */
  const sent = Object.entries(files).map(([name, contents]) => [name, instance.send(contents)]);
  return {
    source: source === undefined ? null : asShape(instance, source, sent),
    stock: stock && !isNamed ? asShape(instance, stock, sent) : null,
    settings: flags,
    files: sent,
  };
}
