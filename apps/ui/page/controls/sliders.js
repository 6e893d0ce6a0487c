import {frequencyText, numberText} from '../numbers.js';

import {move} from './handles.js';
import {isCurve, spanOf, stepOf, tidy, valueAt} from './values.js';

/**
 * @param {string} label
 * @param {import('../state/api.js').Parameter} parameter
 * @param {number} value
 * @param {(value: number) => void} onMove
 * @returns {View}
 */
function range(label, parameter, value, onMove) {
  const span = spanOf(parameter);
  const step = parameter.kind === 'integer' ? 1 : stepOf(span);
  return m('input[type=range]', {
    // Steps count from the minimum, so that must be a round number too.
    'min': Number((Math.ceil(span.low / step) * step).toPrecision(9)),
    'max': span.high,
    step,
    value,
    'aria-label': label,
    'aria-valuetext': `${value} ${parameter.unit}`.trim(),
    'oninput': (/** @type {{target: HTMLInputElement}} */ {target}) => onMove(target.valueAsNumber),
  });
}

/** @type {import('./values.js').Control} */
export const slider = (key, parameter) =>
    range(key, parameter, Number(parameter.value), (value) => move(key, value));

/** @type {import('./values.js').Control} A slider for each band. */
export function faders(key, parameter) {
  const {value, bands = 1, frequencies = [], default: resting} = parameter;
  const values = Array.from({length: bands}, (_, i) => {
    return isCurve(value) ? tidy(valueAt(value, [], frequencies[i])) :
                            Number(Array.isArray(value) ? value[i] : value) || 0;
  });
  return m('.faders', values.map((level, i) => {
    const set = (/** @type {number} */ moved) =>
        move(key, values.map((old, k) => k === i ? moved : old));
    const hz = frequencies[i];
    const rest = Number(Array.isArray(resting) ? resting[i] : resting) || 0;
    return m('label.fader', {ondblclick: () => set(rest)}, [
      m('output', {class: level !== rest ? 'moved' : ''}, numberText(level, 3)),
      range(hz ? `${key} at ${Math.round(hz)} Hz` : `${key} ${i}`, parameter, level, set),
      hz ? frequencyText(hz) : i,
    ]);
  }));
}
