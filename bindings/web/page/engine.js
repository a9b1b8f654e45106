/** @typedef {{ message: string, setting?: string, diagnostic?: import("./wording.js").Told, report?: import("../js/types.js").Report }} Failure */

/** A worker that does one call at a time. A new call ends the one that is running, which then never answers. */
export class Engine {
  /** @type {Worker | null} */
  #worker = null;
  #isBusy = false;

  /**
   * @template T
   * @param {string} call
   * @param {import("./worker.js").Task} [task]
   * @returns {Promise<{ value: T, error: undefined } | { value: undefined, error: Failure }>}
   */
  run(call, task) {
    this.cancel();
    const worker = (this.#worker ??= new Worker(new URL("worker.js", import.meta.url), { type: "module" }));
    this.#isBusy = true;
    return new Promise((answer) => {
      worker.onmessage = ({ data }) => {
        this.#isBusy = false;
        answer(data);
      };
      worker.onerror = () => {
        this.cancel();
        answer({ value: undefined, error: { message: "The planner could not start. Load the page again." } });
      };
      worker.postMessage({ call, task });
    });
  }

  cancel() {
    if (!this.#isBusy || !this.#worker) return;
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = null;
    this.#isBusy = false;
  }
}
