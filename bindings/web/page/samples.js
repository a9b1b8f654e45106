/** @typedef {{ title: string, files: string[], values: Record<string, string>, depth?: string }} Sample */

/** Cutting data that suits no material in particular, and so is never remembered. */
const CUT = { tool: "6", feed: "1200", rpm: "12000" };

/** @type {Sample[]} */
export const SAMPLES = [
  { title: "A plate to click on", files: ["motor-plate.dxf"], values: CUT, depth: "3" },
  { title: "A mould, as a model", files: ["mould.stl"], values: { ...CUT, stepdown: "6", "stock-to-leave": "0.3" } },
  { title: "A whole job file", files: ["motor-plate.toml", "motor-plate.dxf"], values: {} },
];
