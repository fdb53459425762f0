import { isAbort, report } from "./notice.js";

/**
 * Keeps one thing up to date with one request at a time. However often it is asked meanwhile, the
 * task runs once more, so a slow server sees no queue and the last wish is always met.
 */
export class Refresher {
  #task;
  #failed;
  #wanted = false;
  /** @type {AbortController | null} */
  #running = null;

  /**
   * @param {(signal: AbortSignal) => Promise<void>} task
   * @param {(error: unknown) => void} failed
   */
  constructor(task, failed = report) {
    this.#task = task;
    this.#failed = failed;
  }

  /** Lets the run in hand finish, since its result is merely old. */
  request() {
    this.#wanted = true;
    if (!this.#running) this.#run();
  }

  /** Abandons the run in hand, since its result would be wrong. */
  restart() {
    this.#running?.abort();
    this.request();
  }

  async #run() {
    while (this.#wanted) {
      this.#wanted = false;
      this.#running = new AbortController();
      await this.#task(this.#running.signal).catch((error) => {
        if (!isAbort(error)) this.#failed(error);
      });
    }
    this.#running = null;
  }
}
