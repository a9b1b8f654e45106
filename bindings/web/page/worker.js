// Does the page's planning, away from its thread.

import { Instance } from "../js/instance.js";
import { asCall, declarations } from "../js/request.js";
import { Plan, Simulation } from "../js/results.js";

/** @typedef {{ name: string, program?: string, files: Record<string, Uint8Array | string>, settings: object }} Task */

const seen = (/** @type {Simulation} */ simulation) => ({
  report: simulation.report,
  filesRead: JSON.parse(simulation.output("files-read")),
  scene: JSON.parse(simulation.output("scene")),
});

/** @type {Record<string, (instance: Instance, task: Task) => unknown>} */
const CALLS = {
  declarations,
  contents: (instance, { files }) => JSON.parse(instance.text({ contents: Object.entries(files).map(([name, bytes]) => [name, instance.send(bytes)]) })),
  machine: (instance, { name, files }) => JSON.parse(instance.text({ machine: { name, call: asCall(instance, "plan", undefined, { files }) } })),
jobFile: (instance, { settings }) => instance.text({ jobFile: settings }),
outline: (instance, { name, files, settings }) =>
    JSON.parse(instance.text({ outline: asCall(instance, "inspect", { file: name }, { ...settings, files }) })),
  plan(instance, { name, files }) {
    // Whatever a job file says, the page saves no program that is not checked.
    const settings = { files, noVerify: false };
    const plan = new Plan(instance, { plan: asCall(instance, "plan", { file: name }, settings) });
    const programs = plan.files.map(({ tool, gcode }, index, all) => ({
      name: name.replace(/\.toml$/, all.length > 1 ? `-${index + 1}-T${tool}.nc` : ".nc"),
      tool,
      gcode,
    }));
    const sheet = instance.text({ output: { name: "sheet", title: name, programs: programs.map((program) => program.name) } });
    return { name, ...seen(plan), programs, sheet };
  },
  verify(instance, { name, program = "", files, settings }) {
    const call = asCall(instance, "verify", name ? { file: name } : undefined, { ...settings, files });
    const simulation = new Simulation(instance, { verify: { call, program: instance.send(files[program]) } });
    return { name: program, ...seen(simulation), programs: [] };
  },
};

addEventListener("message", async ({ data: { call, task } }) => {
  try {
    postMessage({ value: CALLS[call](await Instance.start(), task) });
  } catch (error) {
    const { message, setting, diagnostic, report } = /** @type {import("../js/instance.js").PocketmillError} */ (error);
    postMessage({ error: { message, setting, diagnostic, report } });
  }
});
