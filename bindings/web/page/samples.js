/** Cutting data that samples fall back on. It suits no material in particular. */
export const SAMPLE_CUT = { tool: "6", feed: "1200", rpm: "12000" };

/** @type {{ title: string, files: string[], values: Record<string, string>, depth?: string }[]} */
export const SAMPLES = [
  { title: "A plate to click on", files: ["motor-plate.dxf"], values: {}, depth: "3" },
  { title: "A mould, as a model", files: ["mould.stl"], values: { stepdown: "6", "stock-to-leave": "0.3" } },
  { title: "A whole job file", files: ["motor-plate.toml", "motor-plate.dxf"], values: {} },
];
