// Keeps the state in step with the program.
import {get, messageOf} from './api.js';
import {BrowserSound} from './browser_sound.js';
import {forOneGraph, redraw, state, update} from './state.js';

export const sound = new BrowserSound((problem) => update({failure: messageOf(problem)}));

const playsHere = () =>
    state.playback.playing && !state.playback.device && state.playback.tab === sound.tab;

/** @returns {number} In seconds. The program is a little ahead of a browser's sound. */
export const heardPosition = () => state.wishes.position ??
    Math.max(state.playback.position - (playsHere() ? sound.secondsAhead() : 0), 0);

/** @param {import('./api.js').Model} model */
function takeModel(model) {
  if (model.name !== state.model.name) update(forOneGraph());
  if (model.audio.seconds !== state.model.audio.seconds) update({span: null});
  // What was refused may be fine now.
  update({model, failure: '', refusals: new Map(), dismissed: new Set()});
}

/**
 * A zoomed view goes along with the playhead, unless it has been moved away from that.
 * @param {number} before
 */
function keepPlayheadInView(before) {
  const {span} = state;
  const now = heardPosition();
  if (!span || now === before || (now >= span.from && now <= span.to)) return;
  const hasJumped = Math.abs(now - before) > 1 || !state.playback.playing;
  if (!hasJumped && (before < span.from || before > span.to)) return;
  const length = span.to - span.from;
  const from = Math.max(Math.min(now - length / 10, state.model.audio.seconds - length), 0);
  update({span: {from, to: from + length}});
}

let lastPosition = heardPosition();

async function catchUp() {
  try {
    /** @type {import('./api.js').Playback} */
    const playback = await get('playback');
    if (playback.process !== state.playback.process) return location.reload();
    if (playback.changes !== state.model.changes) takeModel(await get('model'));
    if (playback.peaks.some((peak) => peak > 1)) state.clippedAt = performance.now();
    if (playback.mic || JSON.stringify(playback) !== JSON.stringify(state.playback)) redraw();
    state.playback = playback;
    if (!state.isConnected) update({isConnected: true});
  } catch {
    update({isConnected: false});
  }
  if (playsHere()) sound.pull();
  keepPlayheadInView(lastPosition);
  lastPosition = heardPosition();
}

let latest = Promise.resolve();
let isWaiting = false;

/** @returns {Promise<void>} Resolves once the state has all that the program had at the call. */
export function refresh() {
  if (!isWaiting) {
    latest = latest.then(() => {
      isWaiting = false;
      return catchUp();
    });
  }
  isWaiting = true;
  return latest;
}

export async function follow() {
  await refresh();
  const {playing, mic} = state.playback;
  setTimeout(follow, !state.isConnected ? 1000 : playing || mic ? 60 : 120);
}
