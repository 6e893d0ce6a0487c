// All that the page is drawn from. The program has the graph and the playback, and a tab only what
// it is looking at and what it has not yet sent. Whoever changes any of it calls `redraw`.
import {get} from './api.js';

/**
 * @typedef {import('./api.js').Value} Value
 * @typedef {{from: number, to: number}} Span In seconds.
 */

/** What makes sense only for one graph. */
export const forOneGraph = () => ({
  /** The node that was clicked last. */
  chosen: {node: '', port: ''},
  channel: 0,
  /** @type {?{x: number, y: number}} Where the picture is read, from 0 to 1. */
  probe: null,
  /** @type {Set<string>} The nodes that show all their parameters. */
  unfolded: new Set(),
  /** @type {Map<string, Value>} Values on their way to the program. */
  unsent: new Map(),
  /** @type {Map<string, string>} What stands in a field, and is not yet its value. */
  typed: new Map(),
  /** @type {Map<string, string>} Why a parameter's last value was refused. */
  refusals: new Map(),
  /** @type {?{base: string, text: string}} An edit of the graph's text, on its way. */
  typing: null,
});

export const state = {
  /** @type {import('./api.js').Playback} */
  playback: await get('playback'),
  /** @type {import('./api.js').Model} */
  model: await get('model'),
  ...forOneGraph(),
  /** @type {?Span} Null for the whole recording. */
  span: null,
  /** @type {Partial<import('./api.js').Playback>} Changes of the transport, on their way. */
  wishes: {},
  /** The name of a graph that was chosen, until the program has opened it. */
  wantedGraph: '',
  /** Why the last request was refused. */
  failure: '',
  isConnected: true,
  /** @type {Set<string>} The messages that the user has closed. */
  dismissed: new Set(),
  showsText: sessionStorage.getItem('showsText') === 'true',
  clippedAt: -Infinity,
};

let draw = () => {};
let isDue = false;

/** @param {() => void} drawPage */
export function drawWith(drawPage) {
  draw = drawPage;
  redraw();
}

/** Draws the page before the next event, and once for any number of calls. */
export function redraw() {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    draw();
  });
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  Object.assign(state, changes);
  redraw();
}

/** @returns {import('./api.js').Playback} As it will be once the program has had all wishes. */
export const playback = () => ({...state.playback, ...state.wishes});
