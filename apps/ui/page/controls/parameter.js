// The controls of one parameter, made from its description alone.
import {resetValue, setValue} from '../state/actions.js';
import {nodeNamed} from '../state/signals.js';
import {state} from '../state/state.js';

import {curve, isAudiogram, octavesWithin} from './curve.js';
import {textOf} from './entry.js';
import {field} from './field.js';
import {head} from './head.js';
import {faders, slider} from './sliders.js';
import {spanOf} from './values.js';

/**
 * @typedef {import('../state/api.js').Parameter} Parameter
 * @typedef {import('../state/api.js').Value} Value
 * @typedef {'head'|'curve'|'faders'|'slider'|'none'} Handle What to drag.
 */

const mostFaders = 24;
const inWords = new Intl.ListFormat('en-GB');

/** @type {(hz: number, centre: number, octaves: number) => number} */
const bell = (hz, centre, octaves) => Math.exp(-((Math.log2(hz / centre) / octaves) ** 2));

/** @type {Record<string, (hz: number) => number>} Levels in dB, so that they suit any bank. */
const presets = {
  Bass: (hz) => 9 / (1 + (hz / 380) ** 4),
  Voice: (hz) => 6 * bell(hz, 2500, 1.1) - 7 / (1 + (hz / 240) ** 4),
  Smile: (hz) => 6 - 10 * bell(hz, 1100, 1.6),
};

/** @type {(key: string) => string} The node or included graph, and "" for the graph itself. */
export const ownerOf = (key) => key.slice(0, Math.max(key.lastIndexOf('.'), 0));

/** @type {(key: string) => string} A graph's parameter is drawn like the first that it feeds. */
function fedKey(key) {
  const {controls} = state.model;
  const next = controls[key].feeds?.find((fed) => Object.hasOwn(controls, fed));
  return next ? fedKey(next) : key;
}

/** @type {(key: string, parameter: Parameter) => Handle} */
function handleFor(key, parameter) {
  const {kind, shape, value, bands = 1, frequencies = [], choices} = parameter;
  const fed = fedKey(key);
  const {type = '', report = {}} = nodeNamed(ownerOf(fed)) ?? {};
  if (fed.endsWith('.azimuth') && 'azimuth' in report) return 'head';
  if (isAudiogram(fed, parameter)) return 'curve';
  // One number for all bands gets one slider, unless shaping is the node's whole purpose.
  const isShaped =
      (typeof value === 'object' && value !== null) || ['gain', 'gammatone_eq'].includes(type);
  if (bands > 1 && isShaped)
    return bands <= mostFaders ? 'faders' : frequencies.length > 0 ? 'curve' : 'none';
  const {low, high} = spanOf(parameter);
  const isNumber =
      (kind === 'number' || kind === 'integer') && typeof value === 'number' && shape !== 'list';
  return isNumber && high > low && (!choices || parameter.given) ? 'slider' : 'none';
}

/**
 * @param {Parameter} parameter
 * @param {Handle} handle
 * @returns {[string, () => Value][]} Buttons that give it a shape over frequency.
 */
function shapesFor({value, unit, frequencies = [], bands = 1, default: resting}, handle) {
  if (handle === 'slider' && bands > 1 && (frequencies.length > 0 || bands <= mostFaders)) {
    // Unlike a list, a curve still fits when the number of bands is changed.
    const points = octavesWithin(frequencies).map((hz) => [hz, Number(value)]);
    return [
      ['Each band', () => points.length > 2 ? Object.fromEntries(points) : Array(bands).fill(value)]
    ];
  }
  const isGain =
      unit === 'dB' && [resting].flat().every((db) => db === 0) && frequencies.length > 2;
  if (!isGain || (handle !== 'faders' && handle !== 'curve')) return [];
  return Object.entries(presets).map(([name, level]) => {
    return [name, () => frequencies.map((hz) => Math.round(2 * level(hz)) / 2)];
  });
}

/** @type {(key: string, parameter: Parameter) => View} */
function remarks(key, {value, feeds, fed_by: fedBy}) {
  const refusal = state.refusals.get(key);
  const present = textOf(value) || 'automatic';
  const stays = present.length < 30 ? `It is still ${present}.` : 'It has not changed.';
  return [
    feeds?.length === 0 && m('p.hint.binding', 'Has no effect, since no node follows it.'),
    fedBy.length > 0 &&
        m('p.hint.binding', `Follows ${inWords.format(fedBy)}, unless you set it here.`),
    refusal && m('p.refusal[role=alert]', refusal, m('small', stays)),
  ];
}

/**
 * @param {string} key
 * @param {boolean} hasHelp
 * @returns {View}
 */
export function parameterRow(key, hasHelp) {
  const stored = state.model.controls[key];
  const parameter = {...stored, value: state.unsent.get(key) ?? stored.value};
  const {unit, help, changed, bands = 1} = parameter;
  const handle = handleFor(key, parameter);
  const control = {head, curve, faders, slider, none: () => null}[handle](key, parameter);

  const isInName = key.split(/[._]/).at(-1) === unit.toLowerCase();
  const shownUnit = isAudiogram(key, parameter) ? 'dB HL' : isInName ? '' : unit;
  const shapes = shapesFor(parameter, handle).map(([name, shape]) => {
    return m('button', {onclick: () => setValue(key, shape())}, name);
  });
  const reset = {
    'aria-label': `Reset ${key}`,
    'title': 'Reset to the value in the file',
    'disabled': !changed,
    'onclick': () => resetValue(key),
  };
  const line = m('.line', [
    m('span.name', {title: help}, key.slice(key.lastIndexOf('.') + 1), m('small', shownUnit)),
    handle === 'slider' && control,
    field(key, parameter),
    shapes,
    m('button', reset, '↺'),
  ]);
  const isWide = handle === 'faders' && bands > 8;
  return m(
      '.parameter',
      {'key': `row ${key}`, 'data-key': key, 'class': `with-${handle}${isWide ? ' wide' : ''}`},
      line, handle !== 'slider' && control, hasHelp && m('p.hint', help), remarks(key, parameter));
}
