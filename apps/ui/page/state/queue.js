import {messageOf} from './api.js';
import {refresh} from './following.js';
import {redraw, state} from './state.js';

/**
 * @typedef {object} Job
 * @property {() => Promise<unknown>} send
 * @property {string} [topic] A job replaces the last one in the queue, if that has the same topic
 *     and is not yet under way.
 * @property {(refusal: string) => void} [then] Called when the state shows the outcome, with "" for
 *     success. Without it, a refusal is shown as the page's failure.
 */

/** Sends requests one by one, so that they arrive in the order in which they were made. */
export class Queue {
  /** @type {Job[]} The first is under way. */
  #jobs = [];

  get isBusy() {
    return this.#jobs.length > 0;
  }

  /** @param {Job} job */
  add(job) {
    if (job.topic && this.#jobs.length > 1 && this.#jobs.at(-1)?.topic === job.topic)
      this.#jobs.pop();
    if (this.#jobs.push(job) === 1) this.#work();
    redraw();
  }

  async #work() {
    while (this.isBusy) {
      const {send, then = (refusal) => state.failure = refusal} = this.#jobs[0];
      const refusal = await send().then(() => '', messageOf);
      await refresh();
      then(refusal);
      this.#jobs.shift();
      redraw();
    }
  }
}
