// What the program works out on request. Each is asked for anew when the state calls for another.
import {messageOf, request} from './api.js';
import {refresh} from './following.js';
import {getsSummary, shownChannel, shownPlace, signalAt, sinks} from './signals.js';
import {redraw, state} from './state.js';

/**
 * @typedef {{from: number, to: number, seconds: number, column_seconds: number,
 *     frame_seconds: number, window_seconds?: number, rows: number, frequencies: number[],
 *     decibels: boolean, unit: string, band_labels: string[], low: number, high: number,
 *     peak?: number, palette: number[][], values: Float32Array}} Picture
 * @typedef {{name: string, unit: string, channels: string[], bands: string[],
 *     values: string[]}} Summary
 * @typedef {{summaries: Summary[], warnings: string[]}} Summaries
 * @typedef {{frequencies: number[], curves?: {label: string, magnitude_db: number[]}[]}} Curves
 * @typedef {{subject: string, route: string}} Question An answer about the same subject is shown
 *     until the new one is there.
 */

/** @template T */
class Rendering {
  /** @type {?Question} */
  #wanted = null;
  /** @type {?Question & {value: ?T, error: string}} */
  #answer = null;
  /** @type {?{route: string, since: number, control: AbortController}} */
  #asking = null;

  /** @param {(response: Response) => Promise<T>} parse */
  constructor(parse) {
    this.parse = parse;
  }

  get value() {
    return this.#answer?.subject === this.#wanted?.subject ? this.#answer?.value ?? null : null;
  }

  get isOutdated() {
    return this.#wanted !== null && this.#answer?.route !== this.#wanted.route;
  }

  /** Outdated, and shown as such. Not with the microphone, where every answer comes outdated. */
  get isStale() {
    return this.isOutdated && !state.playback.mic;
  }

  get error() {
    return this.#wanted && !this.isStale ? this.#answer?.error ?? '' : '';
  }

  /** @param {?Question} question */
  want(question) {
    // Quick work is left to finish, so that a picture keeps up with a slider.
    const patienceMs = 300;
    this.#wanted = question;
    const asking = this.#asking;
    if (!asking && question && this.isOutdated) this.#ask(question);
    if (!asking || asking.route === question?.route || state.playback.mic) return;
    const left = asking.since + patienceMs - performance.now();
    setTimeout(() => asking.route !== this.#wanted?.route && asking.control.abort(), left);
  }

  /** @param {Question} question */
  async #ask(question) {
    const control = new AbortController();
    this.#asking = {route: question.route, since: performance.now(), control};
    try {
      const value = await this.parse(await request(question.route, {signal: control.signal}));
      this.#answer = {...question, value, error: ''};
    } catch (problem) {
      await refresh();  // The graph may have changed, and then this is no fault.
      const isFault = !control.signal.aborted && question.route === this.#wanted?.route;
      if (isFault) this.#answer = {...question, value: null, error: messageOf(problem)};
    }
    this.#asking = null;
    redraw();
  }
}

/**
 * It comes as a line of JSON, and then the values as floats.
 * @param {Response} response
 * @returns {Promise<Picture>}
 */
async function parsePicture(response) {
  const bytes = await response.arrayBuffer();
  const end = new Uint8Array(bytes).indexOf('\n'.charCodeAt(0));
  const facts = JSON.parse(new TextDecoder().decode(bytes.slice(0, end)));
  const now = state.playback.mic ? state.playback.mic_seconds : 0;
  const values = new Float32Array(bytes.slice(end + 1));
  return {...facts, from: facts.from - now, to: facts.to - now, values};
}

/** @type {(response: Response) => Promise<any>} */
const parseJson = (response) => response.json();

export const picture = new Rendering(parsePicture);
/** @type {Rendering<Curves>} */
export const curves = new Rendering(parseJson);
/** @type {Rendering<Summaries>} Those of the graph's sinks. */
export const results = new Rendering(parseJson);
/** @type {Rendering<Summaries>} That of the shown node. */
export const summary = new Rendering(parseJson);
/** @type {Rendering<Record<string, import('./api.js').NodeType>>} */
export const types = new Rendering(parseJson);

export const isRendering =
    () => [picture, curves, results, summary, types].some((rendering) => rendering.isStale);

/**
 * @param {string} route
 * @param {Record<string, string|number>} subject
 * @param {object} details
 * @returns {?Question}
 */
function question(route, subject, details = {}) {
  const {name, sources, revision, refusal} = state.model;
  if (refusal || !state.isConnected) return null;
  const query = Object.entries({...subject, ...details, revision});
  return {
    subject: JSON.stringify([name, sources, state.playback.mic, subject]),
    route: `${route}?${new URLSearchParams(query.map(([key, value]) => [key, String(value)]))}`,
  };
}

/** Call this before drawing. */
export function askForRenderings() {
  const {mic, mic_seconds: micSeconds} = state.playback;
  const place = shownPlace();
  const isSummary = signalAt(place).rate === 0;
  const everyMs = (/** @type {number} */ ms) => mic ? Math.floor(performance.now() / ms) : 0;
  // The first seconds of the microphone's history let the filters settle.
  const view = mic ? {from: 2, to: micSeconds, moment: everyMs(100)} : state.span ?? {};
  picture.want(isSummary ? null : question('picture', {...place, channel: shownChannel()}, view));
  curves.want(isSummary ? null : question('curves', place));
  summary.want(isSummary ? question('summaries', place, {moment: everyMs(1000)}) : null);
  results.want(
      sinks().some(getsSummary) ? question('summaries', {}, {moment: everyMs(1000)}) : null);
  const {name} = state.model;
  types.want(
      state.showsText ? {subject: name, route: `types?${new URLSearchParams({name})}`} : null);
}
