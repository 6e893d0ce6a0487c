// The panel with one signal over time: a spectrogram, a cochleagram or a line.
import {clamp, fixedText, numberText} from '../numbers.js';
import {moveTransport, showNode} from '../state/actions.js';
import {heardPosition} from '../state/following.js';
import {picture, summary} from '../state/renderings.js';
import {getsSummary, outputsOf, shownChannel, shownPlace, signalAt, signalText, sinks} from '../state/signals.js';
import {state, update} from '../state/state.js';
import {dropdown} from '../widgets.js';

import {cellAt, columnWidth, placeOf, readingOf, timesOf} from './cells.js';
import {paintPicture, rightMarginOf} from './painting.js';
import {canvasOf, margins} from './plot.js';
import {numbersOf} from './summaries.js';
import {pan, zoom, zoomAt} from './zoom.js';

/** @typedef {import('../state/renderings.js').Picture} Picture */

/** @type {(share: number) => string} */
const percent = (share) => `${100 * share}%`;

/**
 * @param {MouseEvent} event
 * @returns {{x: number, y: number, width: number, height: number}} Its pixel within the axes.
 */
function pixelOf({currentTarget, clientX, clientY}) {
  const {left, bottom, width, height} =
      /** @type {Element} */ (currentTarget).getBoundingClientRect();
  const [x, y] = [clamp((clientX - left) / width, 0, 1), clamp((bottom - clientY) / height, 0, 1)];
  return {x, y, width: 1 / width, height: 1 / height};
}

/**
 * @param {Picture} shown
 * @returns {Record<string, unknown>} What the pointer and the keys do.
 */
function eventsFor(shown) {
  const read = (/** @type {Parameters<typeof cellAt>[1]} */ box) =>
      update({probe: placeOf(shown, cellAt(shown, box))});
  const point = (/** @type {PointerEvent} */ event) => read(pixelOf(event));
  const seek = (/** @type {number} */ x) =>
      state.playback.mic || moveTransport({position: shown.from + x * (shown.to - shown.from)});
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const {x, y} = state.probe ?? {x: 0.5, y: 0.5};
    const width = Math.max(event.shiftKey ? 0 : 0.01, columnWidth(shown));
    const action = {
      'ArrowLeft': () => read({x: x - width, y, width}),
      'ArrowRight': () => read({x: x + width, y, width}),
      'ArrowUp': () => read({x, y: y + 1 / shown.rows}),
      'ArrowDown': () => read({x, y: y - 1 / shown.rows}),
      '+': () => zoom(0.5),
      '-': () => zoom(2),
      'Enter': () => seek(x),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };
  const onwheel = (/** @type {WheelEvent} */ event) => {
    if (!event.ctrlKey && document.activeElement !== event.currentTarget) return;  // It scrolls.
    event.preventDefault();
    zoomAt(2 ** (event.deltaY / 300), pixelOf(event).x);
    pan(event.deltaX / 1000);
  };
  return {
    onpointerdown: point,
    onpointermove: point,
    // The reading stays when a finger is lifted, since the finger has hidden the place until then.
    onpointerleave: (/** @type {PointerEvent} */ {pointerType}) =>
        pointerType === 'touch' || update({probe: null}),
    onblur: () => update({probe: null}),
    onclick: (/** @type {MouseEvent} */ event) => seek(pixelOf(event).x),
    onkeydown,
    onwheel,
  };
}

/** @type {WeakMap<Picture, string>} */
const descriptions = new WeakMap();

/** @type {(shown: Picture) => string} For a screen reader. */
function descriptionOf(shown) {
  const all = {x: 0.5, y: 0.5, width: 1, height: 1};
  const text = descriptions.get(shown) ??
      `The signal from ${numberText(shown.from, 6)} to ${numberText(shown.to, 6)} s. ` +
          `It is strongest at ${readingOf(shown, cellAt(shown, all))}. ` +
          'Arrow keys read values, plus and minus zoom, and Enter plays from there.';
  descriptions.set(shown, text);
  return text;
}

/**
 * @param {Picture} shown
 * @returns {View}
 */
function overTime(shown) {
  const {from, to, rows, values, low, high} = shown;
  const index = state.probe && !picture.isStale ? cellAt(shown, state.probe) : null;
  const mark = (/** @type {number} */ index) => {
    const {x, y} = placeOf(shown, index);
    const up = rows > 1 ? y : clamp((values[index] - low) / (high - low), 0, 1);
    return m('#probe', {style: {left: percent(x), bottom: percent(up)}});
  };
  const played = (heardPosition() - from) / (to - from);
  const hasPlayhead = !state.playback.mic && played >= 0 && played <= 1;
  const inset =
      [margins.top, rightMarginOf(shown), margins.bottom, margins.left].join('px ') + 'px';
  const frame =
      m('#picture[role=img][tabindex=0]',
        {'aria-label': descriptionOf(shown), 'style': {inset}, ...eventsFor(shown)},
        hasPlayhead && m('#playhead', {style: {left: percent(played)}}),
        index !== null && mark(index));
  const times = index === null ? {} : timesOf(shown, index);
  const readout =
      m('output#readout',
        Object.fromEntries(Object.entries(times).map(([key, at]) => [`data-${key}`, at])),
        index === null ? '' : readingOf(shown, index));
  return [canvasOf({}, shown, paintPicture), frame, readout];
}

/** @returns {View} */
function peak() {
  const {peak} = picture.value ?? {};
  if (peak === undefined) return null;
  const level =
      `${fixedText(20 * Math.log10(peak), 1)} dBFS${peak > 1 ? ', beyond full scale' : ''}`;
  const channels = signalAt(shownPlace()).channels > 1 ? ' of all channels' : '';
  const part = state.span ? ' in view' : '';
  return m(
      'small#peak', {class: peak > 1 ? 'over' : ''},
      peak > 0 ? `Peak${channels}${part}: ${level}` : `Silent${part}`);
}

/** @returns {View} */
function choosers() {
  const place = shownPlace();
  const {rate, channels, channel_labels: labels} = signalAt(place);
  const ports = outputsOf(place.node);
  const places = [
    ...sinks()
        .filter((node) => node === place.node || !getsSummary(node))
        .map((node) => ({node, port: ''})),
    ...ports.map((port) => ({node: place.node, port})),
  ];
  const signals = dropdown(
      'Signal', places.map(({node, port}) => port && ports.length > 1 ? `${node}.${port}` : node),
      places.findIndex(({node, port}) => node === place.node && port === place.port),
      (i) => showNode(places[i].node, places[i].port));
  const channel = dropdown(
      'Channel', Array.from({length: channels}, (_, c) => labels[c] || `Channel ${c}`),
      shownChannel(), (channel) => update({channel}));
  return [
    places.length > 1 && signals, channels > 1 && rate > 0 && !state.model.refusal && channel
  ];
}

/** @returns {View} */
function zoomButtons() {
  /** @type {(label: string, sign: string, onclick: () => void, disabled: boolean) => View} */
  const button = (label, sign, onclick, disabled) =>
      m('button', {'aria-label': label, 'title': label, onclick, disabled}, sign);
  return [
    button('Zoom in', '+', () => zoom(0.5), state.playback.mic),
    button('Zoom out', '−', () => zoom(2), !state.span),
    button('Earlier', '←', () => pan(-0.5), !state.span),
    button('Later', '→', () => pan(0.5), !state.span),
  ];
}

/** @returns {View} */
function content() {
  const {refusal} = state.model;
  if (refusal) {
    return m(
        '.instead', m('p.refusal[role=alert]', refusal),
        m('p', 'Change the parameters until it fits, or open another recording.'));
  }
  if (picture.error) return m('.instead', m('p.refusal[role=alert]', picture.error));
  if (!picture.value) return null;
  return picture.value.values.length > 0 ? overTime(picture.value) :
                                           m('.instead', m('p', 'There are no frames here.'));
}

/** @returns {View} */
export function picturePanel() {
  const place = shownPlace();
  const signal = signalAt(place);
  const isSummary = signal.rate === 0 && !state.model.refusal;
  const title =
      m('h2', m('span#shown', place.node),
        !state.model.refusal && m('small#signal', signalText(signal)), peak());
  return m(
      'section#picture-panel[aria-label=Signal]', {class: picture.isStale ? 'stale' : ''},
      m('.heading', title, m('.buttons', choosers(), !isSummary && zoomButtons())),
      m('.stack', isSummary ? numbersOf(summary) : content()));
}
