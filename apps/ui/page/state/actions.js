// All that the user can ask of the program.
import {put} from './api.js';
import {sound} from './following.js';
import {Queue} from './queue.js';
import {getsSummary, isSink} from './signals.js';
import {playback, state, update} from './state.js';

/** @typedef {import('./api.js').Value} Value */

const edits = new Queue();
const transport = new Queue();  // Apart, so that Pause never waits for an upload.

export const isSending = () => edits.isBusy || transport.isBusy || state.typing !== null;

/** @returns {string} A name under which changes are undone as one. */
export const newGesture = () => crypto.randomUUID();

/** @type {?{gesture: string, timer: number}} Typing in the graph's text that is not yet queued. */
let waitingText = null;

function sendText() {
  if (!waitingText) return;
  const {gesture, timer} = waitingText;
  clearTimeout(timer);
  waitingText = null;
  const graph = state.model.name;
  const text = state.typing?.text;
  if (text === undefined) return;
  edits.add({
    topic: gesture,
    send: () => put('edit', {graph, gesture, base: state.typing?.base ?? text, text}),
    then: (failure) => {
      const {typing} = state;
      // Text that did not arrive stays in the editor, and goes with the next key.
      if (failure || !typing) return update({failure});
      update({typing: typing.text === text ? null : {base: text, text: typing.text}});
    },
  });
}

/**
 * It is sent after a pause, so that no half-typed number is heard.
 * @param {string} text
 * @param {string} gesture
 */
export function editText(text, gesture) {
  const pauseMs = 300;
  if (waitingText?.gesture !== gesture) sendText();
  clearTimeout(waitingText?.timer);
  waitingText = {gesture, timer: setTimeout(sendText, pauseMs)};
  update({typing: {base: state.typing?.base ?? state.model.text, text}});
}

/** For a tab that is about to close, and cannot wait. */
export function sendBeforeClosing() {
  const graph = state.model.name;
  const last =
      state.typing ?? (state.unsent.size > 0 && {values: Object.fromEntries(state.unsent)});
  if (last) put('edit', {graph, gesture: newGesture(), ...last}, {keepalive: true}).catch(() => {});
}

/** @param {import('./queue.js').Job} job */
function afterTyping(job) {
  sendText();
  edits.add(job);
}

/**
 * @param {string} key
 * @param {string} refusal
 */
function noteOutcome(key, refusal) {
  refusal ? state.refusals.set(key, refusal) : state.refusals.delete(key);
}

/**
 * From a control, which shows the value at once.
 * @param {string} key
 * @param {Value} value
 * @param {string} gesture
 */
export function setValue(key, value, gesture = newGesture()) {
  const graph = state.model.name;
  state.typed.delete(key);
  state.unsent.set(key, value);
  afterTyping({
    topic: gesture,
    send: () => put('edit', {graph, gesture, values: {[key]: value}}),
    then: (refusal) => {
      if (state.unsent.get(key) === value) state.unsent.delete(key);
      noteOutcome(key, refusal);
    },
  });
}

/**
 * From a field, whose text stays until the program has taken it.
 * @param {string} key
 * @param {Value} value
 */
export function enterValue(key, value) {
  const graph = state.model.name;
  const text = state.typed.get(key);
  afterTyping({
    send: () => put('edit', {graph, gesture: newGesture(), values: {[key]: value}}),
    then: (refusal) => {
      if (state.typed.get(key) !== text) return;
      if (!refusal) state.typed.delete(key);
      noteOutcome(key, refusal);
    },
  });
}

/** @param {string} key */
export function resetValue(key) {
  const graph = state.model.name;
  state.typed.delete(key);
  afterTyping(
      {send: () => put('edit', {graph, reset: key}), then: (refusal) => noteOutcome(key, refusal)});
}

/** @param {'undo'|'redo'} way */
export function undoOrRedo(way) {
  afterTyping({send: async () => state.model[`can_${way}`] && put(way, {})});
}

/** @param {string} name */
export function chooseGraph(name) {
  state.wantedGraph = name;
  afterTyping({
    topic: 'graph',
    send: () => put('graph?anyway=true', {name}),
    then: (failure) =>
        update({failure, wantedGraph: state.wantedGraph === name ? '' : state.wantedGraph}),
  });
}

/**
 * @param {File|undefined} file
 * @param {string} source
 */
export function openAudio(file, source = '') {
  const most = state.model.most_upload_bytes;
  if (!file) return;
  if (file.size > most)
    return update({failure: `${file.name} is over the limit of ${most / 2 ** 20} MiB.`});
  const query = new URLSearchParams({name: file.name, source, anyway: 'true'});
  afterTyping({send: () => put(`audio?${query}`, file)});
}

/** @param {string} source */
export function closeAudio(source) {
  const graph = state.model.name;
  afterTyping({send: () => put('edit', {graph, close: source})});
}

/**
 * The browser fetches it by itself, so that it need not fit in memory.
 * @param {string} route
 * @param {string} name
 */
export function download(route, name) {
  const link = Object.assign(document.createElement('a'), {href: `api/${route}`, download: name});
  afterTyping({send: async () => link.click()});
}

/** @param {Partial<import('./api.js').Playback>} wishes */
export function moveTransport(wishes) {
  const all = {...state.wishes, ...wishes};
  state.wishes = all;
  transport.add({
    topic: String(Object.keys(wishes)),
    send: () => put('transport', wishes),
    then: (failure) => update({failure, wishes: state.wishes === all ? {} : state.wishes}),
  });
}

export function playOrPause() {
  const {device, rate, playing} = playback();
  if (!device) sound.wake(rate);
  moveTransport({playing: !playing, tab: sound.tab});
}

/**
 * Shows a node's output. A sink is heard too.
 * @param {string} node
 * @param {string} port
 */
export function showNode(node, port = '') {
  update({chosen: {node, port}, probe: null, unfolded: new Set([node])});
  if (isSink(node) && !getsSummary(node) && node !== playback().sink) moveTransport({sink: node});
}

/** @param {boolean} showsText */
export function showText(showsText) {
  sessionStorage.setItem('showsText', String(showsText));
  update({showsText});
}
