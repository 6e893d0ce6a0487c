import {frequencyText, make, numberText} from './dom.js';
import {isCurve, spanOf, stepOf, valueAt} from './values.js';

/**
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./values.js').Control} Control
 * @typedef {import('./values.js').OnChange} OnChange
 */

/**
 * @param {string} label
 * @param {Parameter} parameter
 * @param {(value: number) => void} onChange
 * @returns {Control & {element: HTMLInputElement}}
 */
export function slider(label, parameter, onChange) {
  const span = spanOf(parameter);
  const step = parameter.kind === 'integer' ? 1 : stepOf(span);
  // Steps count from the minimum, so that must be a round number too.
  const min = String(Number((Math.ceil(span.low / step) * step).toPrecision(9)));
  const element = make(
      'input', {type: 'range', min, max: String(span.high), step: String(step), ariaLabel: label});
  element.oninput = () => onChange(element.valueAsNumber);
  return {
    element,
    show: (value) => {
      element.valueAsNumber = Number(value) || 0;
      element.ariaValueText = `${value ?? 'automatic'} ${parameter.unit}`.trim();
    },
  };
}

/**
 * A slider for each band.
 * @param {string} key
 * @param {Parameter} parameter
 * @param {OnChange} onChange
 * @returns {Control}
 */
export function faders(key, parameter, onChange) {
  const {bands = 1, frequencies = [], default: resting} = parameter;
  // Kept apart from the sliders, which would round and limit what a graph file has set.
  const values = Array(bands).fill(0);
  const items = values.map((_, i) => {
    const move = (/** @type {number} */ value) =>
        onChange(values.map((old, k) => k === i ? value : old));
    const hz = frequencies[i];
    const control = slider(hz ? `${key} at ${Math.round(hz)} Hz` : `${key} ${i}`, parameter, move);
    control.element.ondblclick = () => move(Number(resting));
    const output = make('output', {});
    const caption = hz ? frequencyText(hz) : String(i);
    return {
      control,
      output,
      element: make('label', {className: 'fader'}, output, control.element, caption)
    };
  });
  return {
    element: make('div', {className: 'faders'}, ...items.map((item) => item.element)),
    show: (value) => items.forEach(({control, output}, i) => {
      values[i] = isCurve(value) ? valueAt(value, [], frequencies[i]) :
                                   Number(Array.isArray(value) ? value[i] : value) || 0;
      control.show(values[i]);
      output.textContent = numberText(values[i]);
      output.classList.toggle('moved', values[i] !== resting);
    }),
  };
}
