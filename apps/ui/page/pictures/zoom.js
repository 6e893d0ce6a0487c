import {clamp} from '../numbers.js';
import {heardPosition} from '../state/following.js';
import {picture} from '../state/renderings.js';
import {state, update} from '../state/state.js';

const shortestSeconds = 0.05;

const wholeSeconds = () => picture.value?.seconds ?? state.model.audio.seconds;
const presentSpan = () => state.span ?? {from: 0, to: wholeSeconds()};

/**
 * @param {number} from
 * @param {number} length
 */
function show(from, length) {
  const whole = wholeSeconds();
  const start = clamp(from, 0, whole - length);
  update({span: length < 0.999 * whole ? {from: start, to: start + length} : null});
}

/** @type {(factor: number) => number} */
const lengthAfter = (factor) =>
    Math.max((presentSpan().to - presentSpan().from) * factor, shortestSeconds);

/**
 * @param {number} factor Below 1 to zoom in.
 * @param {number} share The place in the picture that stays where it is.
 */
export function zoomAt(factor, share) {
  const {from, to} = presentSpan();
  const length = lengthAfter(factor);
  show(from + (to - from - length) * share, length);
}

/** @param {number} factor About the playhead, unless the view has been moved away from that. */
export function zoom(factor) {
  const {from, to} = presentSpan();
  const position = Math.min(heardPosition(), wholeSeconds());
  const length = lengthAfter(factor);
  position >= from && position <= to ? show(position - length / 2, length) : zoomAt(factor, 0.5);
}

/** @param {number} widths */
export function pan(widths) {
  const {from, to} = presentSpan();
  show(from + widths * (to - from), to - from);
}
