// Values are kept as a job file has them, in millimetres unless they say otherwise. Only the form shows another unit.

/**
 * @typedef {"mm" | "inch"} Units
 * @typedef {import("../js/request.js").Declaration} Declaration
 */

/** Each kind of value that has a unit: how its declaration shows it, both units' names, and the size of the second. */
const MEASURES = [
  { hint: /LENGTH|^Z$|X,Y|X0|A\.\.B/, mm: "mm", inch: "in", size: 25.4 },
  { hint: /^FEED$/, mm: "mm/min", inch: "ipm", size: 25.4 },
  { hint: /^SPEED$/, mm: "m/min", inch: "sfm", size: 0.3048 },
];
/** @type {Record<string, string>} */
const FIXED = { DEGREES: "°", RPM: "rpm", "MM/S2": "mm/s²", "MM/S3": "mm/s³", NEWTONS: "N", WATTS: "W", SECONDS: "s", MINUTES: "min" };

const measureOf = (/** @type {Declaration} */ key) => MEASURES.find(({ hint }) => hint.test(key.value ?? ""));

/**
 * @param {string} text
 * @param {(item: string) => string} change
 * @returns {string}
 */
function eachItem(text, change) {
  return text.split(/(,|;|\.\.)/).map((item, index) => (index % 2 ? item : change(item.trim()))).join("");
}

/**
 * @param {Declaration} key
 * @param {Units} units
 * @returns {string} what a bare number in its field means
 */
export function unitName(key, units) {
  return measureOf(key)?.[units] ?? FIXED[key.value ?? ""] ?? "";
}

/**
 * @param {string} typed
 * @param {Declaration} key
 * @param {Units} units
 * @returns {string} the value to keep
 */
export function kept(typed, key, units) {
  const measure = measureOf(key);
  if (!measure || units === "mm") return typed.trim();
  return eachItem(typed, (item) => (/^[-+\d.][-+\d.e/ ]*$/i.test(item) ? item + measure.inch : item));
}

/**
 * @param {string} value as it is kept
 * @param {Declaration} key
 * @param {Units} units
 * @returns {string} the same to show
 */
export function shown(value, key, units) {
  const measure = measureOf(key);
  if (!measure) return value;
  return eachItem(value, (item) => {
    const isInches = item.endsWith(measure.inch) && !item.endsWith("min");
    const bare = isInches ? item.slice(0, -measure.inch.length) : item;
    if (isInches === (units === "inch")) return bare;
    const number = bare ? Number(bare) * (isInches ? measure.size : 1 / measure.size) : NaN;
    return Number.isFinite(number) ? String(Number(number.toFixed(4))) : item;
  });
}

/**
 * @param {number} length mm
 * @param {Units} units
 * @returns {string}
 */
export function lengthIn(length, units) {
  return units === "mm" ? `${Number(length.toFixed(2))} mm` : `${Number((length / 25.4).toFixed(3))} in`;
}

/**
 * @param {number} amount mm² or mm³
 * @param {2 | 3} power
 * @param {Units} units
 * @returns {string}
 */
export function measureIn(amount, power, units) {
  const figure = Number((units === "mm" ? amount : amount / 25.4 ** power).toPrecision(3));
  return `${figure} ${units === "mm" ? "mm" : "in"}${power === 2 ? "²" : "³"}`;
}

/**
 * @param {string | undefined} value one length, as it is kept
 * @returns {number} mm; NaN if it is not a plain number, or a fraction of an inch
 */
export function millimetres(value = "") {
  const [, above, below = "1", inches] = /^(-?[\d.]+)(?:\/(\d+))?\s*(?:(in|")|mm)?$/.exec(value.trim()) ?? [];
  return (Number(above) / Number(below)) * (inches ? 25.4 : 1);
}
