// Does the page's planning, away from its thread.

import { Instance } from "../js/instance.js";
import { asCall, declarations } from "../js/request.js";
import { Plan, Simulation } from "../js/results.js";

/** @typedef {{ name: string, program?: string, files: Record<string, Uint8Array | string>, settings: object }} Task */

/** @type {Record<string, (instance: Instance, task: Task) => unknown>} */
const CALLS = {
  declarations,
  outline: (instance, { name, files, settings }) =>
    JSON.parse(instance.text({ outline: asCall(instance, "inspect", { file: name }, { ...settings, files }) })),
  plan(instance, { name, files }) {
    // Whatever a job file says, the page saves no program that is not checked.
    const settings = { files, noVerify: false };
    const plan = new Plan(instance, { plan: asCall(instance, "plan", { file: name }, settings) });
    return { report: plan.report, programs: plan.files, sheet: plan.sheet(name), scene: JSON.parse(plan.output("scene")) };
  },
  verify(instance, { name, program = "", files, settings }) {
    const call = asCall(instance, "verify", name ? { file: name } : undefined, { ...settings, files });
    const simulation = new Simulation(instance, { verify: { call, program: instance.send(files[program]) } });
    return { report: simulation.report, programs: [], scene: JSON.parse(simulation.output("scene")) };
  },
};

addEventListener("message", async ({ data: { call, task } }) => {
  try {
    postMessage({ value: CALLS[call](await Instance.start(), task) });
  } catch (error) {
    const { message, setting, report } = /** @type {import("../js/instance.js").PocketmillError} */ (error);
    postMessage({ error: { message, setting, report } });
  }
});
