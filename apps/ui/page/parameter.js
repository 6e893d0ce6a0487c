// The controls of one parameter, made from its description alone.
import {curveEditor, isAudiogram, octavesHz} from './curve.js';
import {make} from './dom.js';
import {headControl} from './head.js';
import {faders, slider} from './sliders.js';
import {spanOf, textOf, valueOf} from './values.js';

/**
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./api.js').Value} Value
 * @typedef {import('./values.js').Control} Control
 * @typedef {import('./values.js').OnChange} OnChange
 * @typedef {'head'|'curve'|'faders'|'slider'|'none'} Handle What to drag.
 */

const mostFaders = 24;

/** @type {(hz: number, centre: number, octaves: number) => number} */
const bell = (hz, centre, octaves) => Math.exp(-((Math.log2(hz / centre) / octaves) ** 2));

/** @type {Record<string, (hz: number) => number>} Levels in dB, so that they suit any bank. */
const presets = {
  Bass: (hz) => 9 / (1 + (hz / 380) ** 4),
  Voice: (hz) => 6 * bell(hz, 2500, 1.1) - 7 / (1 + (hz / 240) ** 4),
  Smile: (hz) => 6 - 10 * bell(hz, 1100, 1.6),
};

/**
 * @param {string} key
 * @param {Parameter} parameter
 * @param {OnChange} onChange
 * @returns {Control} Where the value is chosen or typed.
 */
function field(key, parameter, onChange) {
  const {kind, choices = []} = parameter;
  if (kind === 'boolean') {
    const element = make(
        'input', {type: 'checkbox', ariaLabel: key, onchange: () => onChange(element.checked)});
    return {element, show: (value) => element.checked = value === true};
  }
  if (kind === 'choice') {
    const element = make(
        'select', {ariaLabel: key, onchange: () => onChange(element.value)},
        ...choices.map((choice) => make('option', {}, choice)));
    return {element, show: (value) => element.value = String(value)};
  }
  const placeholder = kind === 'file' ? 'none' : 'automatic';
  const element = make('input', {
    type: 'text',
    ariaLabel: `${key} as text`,
    placeholder,
    readOnly: kind === 'file',
    spellcheck: false
  });
  let isBeingTyped = false;
  let shown = '';
  element.oninput = () => isBeingTyped = true;
  element.onchange = () => {
    isBeingTyped = false;
    onChange(valueOf(element.value, parameter));
  };
  return {
    element,
    show: (value) => {
      // A formula that was refused stays, to be corrected.
      const staysTyped = kind === 'text' && textOf(value) === shown && element.matches(':focus');
      shown = textOf(value);
      if (!isBeingTyped && !staysTyped) element.value = shown;
    },
  };
}

/**
 * @param {string} key
 * @param {Parameter} parameter
 * @param {import('./api.js').GraphNode} node
 * @returns {Handle}
 */
export function handleKind(key, parameter, {type, report}) {
  const {kind, shape, value, bands = 1, frequencies = [], choices} = parameter;
  if (key.endsWith('.azimuth') && 'azimuth' in report) return 'head';
  if (isAudiogram(key, parameter)) return 'curve';
  // One number for all bands gets one slider, unless shaping is the node's whole purpose.
  if (bands > 1 && (typeof value === 'object' || type === 'gain' || type === 'gammatone_eq')) {
    return bands <= mostFaders ? 'faders' : frequencies.length > 0 ? 'curve' : 'none';
  }
  const {low, high} = spanOf(parameter);
  const isNumber =
      (kind === 'number' || kind === 'integer') && typeof value === 'number' && shape !== 'list';
  return isNumber && high > low && (!choices || parameter.given) ? 'slider' : 'none';
}

export class ParameterRow {
  /**
   * @param {string} key
   * @param {Parameter} parameter
   * @param {Handle} kind
   * @param {(value: Value|undefined) => void} send With undefined, it goes back to the file's
   *     value.
   */
  constructor(key, parameter, kind, send) {
    this.parameter = parameter;
    /** @type {OnChange} */
    const change = (value) => {
      if (typeof value !== 'string' && value !== null) this.showValue(value);
      send(value);
    };
    const handle = {
      head: () => headControl(key, change),
      curve: () => curveEditor(key, parameter, change),
      faders: () => faders(key, parameter, change),
      slider: () => slider(key, parameter, change),
      none: () => null,
    }[kind]();
    const typed = field(key, parameter, change);
    this.controls = handle ? [typed, handle] : [typed];
    this.binding = make('p', {className: 'binding'});
    this.refusal = make('p', {className: 'refusal', role: 'alert', hidden: true});
    this.reset = make(
        'button', {
          ariaLabel: `Reset ${key}`,
          title: 'Back to the value in the file',
          onclick: () => send(undefined)
        },
        'Reset');

    const {unit, frequencies = [], bands = 1, help, default: resting} = parameter;
    const button = (/** @type {string} */ name, /** @type {() => Value} */ target) =>
        make('button', {onclick: () => change(target())}, name);
    const isShaped = (kind === 'faders' || kind === 'curve') && unit === 'dB' &&
        [resting].flat().every((db) => db === 0) && frequencies.length > 2;
    const buttons =
        (isShaped ? Object.entries(presets) : [])
            .map(
                ([name, level]) =>
                    button(name, () => frequencies.map((hz) => Math.round(2 * level(hz)) / 2)));
    if (kind === 'slider' && bands > 1 && (frequencies.length > 0 || bands <= mostFaders)) {
      // Unlike a list, a curve still fits when the number of bands is changed.
      const points = octavesHz.filter((hz) => hz >= frequencies[0] && hz <= frequencies[bands - 1]);
      buttons.push(button(
          'Each band',
          () => points.length > 2 ?
              Object.fromEntries(points.map((hz) => [hz, Number(this.parameter.value)])) :
              Array(bands).fill(this.parameter.value)));
    }
    const isInName = key.split(/[._]/).at(-1) === unit.toLowerCase();
    const shownUnit = isAudiogram(key, parameter) ? 'dB HL' : isInName ? '' : unit;
    const name = make(
        'span', {className: 'name', title: help}, key.slice(key.lastIndexOf('.') + 1),
        make('small', {}, shownUnit));
    this.element = make(
        'div', {className: `parameter with-${kind}`},
        make(
            'div', {className: 'line'}, name,
            ...(kind === 'slider' && handle ? [handle.element] : []), typed.element, ...buttons,
            this.reset),
        ...(kind !== 'slider' && handle ? [handle.element] : []),
        make('p', {className: 'help'}, help), this.binding, this.refusal);
    this.element.dataset.key = key;
    this.show(parameter);
  }

  /** @param {Parameter} parameter */
  show(parameter) {
    this.parameter = parameter;
    this.showValue(parameter.value);
    this.reset.disabled = !parameter.changed;
    const isIdle = parameter.feeds?.length === 0;
    this.binding.hidden = parameter.fed_by.length === 0 && !isIdle;
    this.binding.textContent = isIdle ?
        'Has no effect, since no node follows it.' :
        `Follows ${parameter.fed_by.join(' and ')}, unless you set it here.`;
  }

  /** @param {Value} value */
  showValue(value) {
    for (const control of this.controls) control.show(value);
  }

  /** @param {string} message Or "" once a value is taken. */
  refuse(message) {
    this.refusal.textContent = message;
    this.refusal.hidden = message === '';
  }
}
