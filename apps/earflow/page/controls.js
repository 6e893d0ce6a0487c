// Controls for any live parameter, made from its description alone.
import {find, frequencyText, make, numberText} from './dom.js';

/**
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./api.js').Value} Value
 * @typedef {{element: HTMLElement, show: (value: Value) => void}} Control
 * @typedef {(value: Value) => void} OnChange
 */

/** @type {(hz: number, centre: number, octaves: number) => number} */
const bell = (hz, centre, octaves) => Math.exp(-((Math.log2(hz / centre) / octaves) ** 2));

/** @type {Record<string, (hz: number) => number>} Levels in dB, so that they suit any bank. */
const presets = {
  Bass: (hz) => 9 / (1 + (hz / 380) ** 4),
  Voice: (hz) => 6 * bell(hz, 2500, 1.1) - 7 / (1 + (hz / 240) ** 4),
  Smile: (hz) => 6 - 10 * bell(hz, 1100, 1.6),
};

/**
 * One slider, or one for each band or item.
 * @param {string} key
 * @param {Parameter} parameter
 * @param {{low: number, high: number}} range
 * @param {OnChange} onChange
 * @returns {Control}
 */
function faders(key, parameter, {low, high}, onChange) {
  const count = parameter.bands ?? (Array.isArray(parameter.value) ? parameter.value.length : 1);
  const step =
      parameter.kind === 'integer' ? 1 : 5 * 10 ** Math.floor(Math.log10((high - low) / 250));
  // Kept apart from the sliders, which would round and limit what a graph file has set.
  const values = Array(count).fill(0);
  const resting = typeof parameter.default === 'number' ? parameter.default : null;

  const items = values.map((_, i) => {
    const hz = parameter.frequencies?.[i];
    const caption = hz ? frequencyText(hz) : count > 1 ? String(i) : parameter.unit;
    const input =
        make('input', {type: 'range', min: String(low), max: String(high), step: String(step)});
    input.ariaLabel = hz ? `${key} at ${Math.round(hz)} Hz` : count > 1 ? `${key} ${i}` : key;
    const move = (/** @type {number} */ value) => {
      values[i] = value;
      onChange(count > 1 ? [...values] : value);
    };
    input.oninput = () => move(input.valueAsNumber);
    input.ondblclick = () => resting === null || move(resting);
    const output = make('output', {});
    return {input, output, element: make('label', {className: 'fader'}, output, input, caption)};
  });

  return {
    element: make('div', {className: 'faders'}, ...items.map((item) => item.element)),
    show: (value) => items.forEach(({input, output}, i) => {
      values[i] = Number(Array.isArray(value) ? value[i] : value) || 0;
      input.valueAsNumber = values[i];
      output.textContent = numberText(values[i]);
      output.classList.toggle('moved', values[i] !== resting);
    }),
  };
}

/**
 * @param {string} key
 * @param {Parameter} parameter
 * @param {OnChange} onChange
 * @returns {Control}
 */
function makeControl(key, parameter, onChange) {
  const {kind, choices, control: {minimum, maximum}} = parameter;
  if (kind === 'boolean') {
    const element = make(
        'input', {type: 'checkbox', ariaLabel: key, onchange: () => onChange(element.checked)});
    return {element, show: (value) => element.checked = value === true};
  }
  if (kind === 'choice') {
    const options = (choices ?? []).map((choice) => make('option', {}, choice));
    const element =
        make('select', {ariaLabel: key, onchange: () => onChange(element.value)}, ...options);
    return {element, show: (value) => element.value = String(value)};
  }
  if (minimum !== undefined && maximum !== undefined && maximum > minimum && !choices) {
    return faders(key, parameter, {low: minimum, high: maximum}, onChange);
  }
  const element = make('input', {type: 'text', ariaLabel: key});
  const isList = () => parameter.shape !== 'single' && element.value.includes(', ');
  element.onchange = () =>
      onChange(isList() ? element.value.split(', ').map(Number) : element.value);
  return {
    element,
    show: (value) => element.value = Array.isArray(value) ? value.join(', ') : String(value ?? '')
  };
}

/**
 * @param {Parameter} parameter
 * @param {OnChange} onChange
 * @returns {HTMLElement[]}
 */
function shortcuts({unit, frequencies = [], default: resting, value}, onChange) {
  const button = (/** @type {string} */ name, /** @type {Value} */ target) =>
      make('button', {onclick: () => onChange(target)}, name);
  const shaped =
      unit === 'dB' && resting === 0 && frequencies.length > 2 ? Object.entries(presets) : [];
  return [
    ...shaped.map(
        ([name, level]) => button(name, frequencies.map((hz) => Math.round(2 * level(hz)) / 2))),
    button('Reset', resting ?? value),
  ];
}

/**
 * @param {Record<string, Parameter>} parameters
 * @param {(key: string, value: Value) => void} onChange
 */
export function buildControls(parameters, onChange) {
  const sections = Object.entries(parameters).map(([key, parameter]) => {
    /** @type {OnChange} */
    const change = (value) => {
      control.show(value);
      onChange(key, value);
    };
    const control = makeControl(key, parameter, change);
    control.show(parameter.value);
    const note = parameter.help + (parameter.unit ? ` (${parameter.unit})` : '');
    const heading = make(
        'div', {className: 'heading'}, make('h2', {}, key, make('small', {}, note)),
        make('div', {className: 'buttons'}, ...shortcuts(parameter, change)));
    return make(
        'section', {className: (parameter.bands ?? 1) > 4 ? 'wide' : ''}, heading, control.element);
  });
  const none = make('section', {}, make('small', {}, 'This graph has no live parameters.'));
  find('controls', HTMLElement).replaceChildren(...(sections.length > 0 ? sections : [none]));
}
