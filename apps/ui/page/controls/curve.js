// A value for each of many bands, as a curve to drag. An audiogram is drawn as audiologists do.
import {clamp, frequencyText} from '../numbers.js';
import {roundValues} from '../pictures/plot.js';
import {state} from '../state/state.js';

import {dragEvents, move, onArrows} from './handles.js';
import {isCurve, pointsOf, spanOf, stepOf, tidy, valueAt} from './values.js';

/**
 * @typedef {import('../state/api.js').Parameter} Parameter
 * @typedef {import('../state/api.js').Value} Value
 */

const frame = {
  left: 40,
  right: 428,
  top: 22,
  bottom: 172
};
const audiogramHz = [250, 500, 1000, 2000, 4000, 6000];
const audiometerHz = [125, 250, 500, 750, 1000, 1500, 2000, 3000, 4000, 6000, 8000];
const octavesHz = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000];

/**
 * The graph hearing_loss has its audiogram in a formula's parameter, which has no unit. So that
 * one is known by its name.
 * @type {(key: string, parameter: Parameter) => boolean}
 */
export const isAudiogram = (key, {unit, frequencies = []}) =>
    frequencies.length > 1 && (unit === 'dB HL' || /(^|\.)loss\.a$/.test(key));

/** @type {(centres: number[]) => number[]} */
export const octavesWithin = (centres) =>
    octavesHz.filter((hz) => hz >= centres[0] && hz <= centres[centres.length - 1]);

/**
 * @param {Parameter} parameter
 * @param {[number, number][]} points Its handles.
 * @param {number} hz
 * @param {number} level
 * @returns {Value} The value with a handle at that place. Beyond its neighbours nothing changes.
 */
function withPoint({value, frequencies = []}, points, hz, level) {
  const moved = Object.fromEntries([...points, [hz, level]]);
  if (!Array.isArray(value) || value.length <= points.length) return moved;
  // A list has more detail than its handles. To keep that, only the change is added to it.
  const before = Object.fromEntries(points);
  return frequencies.map((centre, i) => {
    return tidy(Number(value[i]) + valueAt(moved, [], centre) - valueAt(before, [], centre));
  });
}

/** The frequency that the pointer went down at. */
let heldHz = 0;

/** @type {import('./values.js').Control} */
export function curve(key, parameter) {
  const {value, frequencies: centres = [], choices} = parameter;
  if (choices?.includes(String(value))) return null;  // Such as "same".
  const audiogram = isAudiogram(key, parameter);
  const {low, high} = audiogram ? {low: -10, high: 110} : spanOf(parameter);
  const step = audiogram ? 5 : stepOf({low, high});
  const [lowHz, highHz] = audiogram ? [125, 8000] : [centres[0], centres[centres.length - 1]];
  const [lowY, highY] = audiogram ? [frame.top, frame.bottom] : [frame.bottom, frame.top];
  const x = (/** @type {number} */ hz) => frame.left +
      (frame.right - frame.left) * clamp(Math.log(hz / lowHz) / Math.log(highHz / lowHz), 0, 1);
  const y = (/** @type {number} */ level) =>
      lowY + (highY - lowY) * clamp((level - low) / (high - low), 0, 1);

  const octaves = octavesWithin([lowHz, highHz]);
  const usual = audiogram ? audiogramHz : octaves.length > 2 ? octaves : [lowHz, highHz];
  /** @type {[number, number][]} */
  const points =
      isCurve(value) ? pointsOf(value) : usual.map((hz) => [hz, tidy(valueAt(value, centres, hz))]);
  const set = (/** @type {number} */ hz, /** @type {number} */ level) => {
    const rounded = tidy(clamp(Math.round(level / step) * step, low, high));
    if (!points.some((point) => point[0] === hz && point[1] === rounded))
      move(key, withPoint(parameter, points, hz, rounded));
  };
  // A press takes the nearest handle, or makes one at the nearest of the usual frequencies.
  const events = dragEvents((point, isFirst) => {
    const places = [...points.map(([hz]) => hz), ...(audiogram ? audiometerHz : usual)];
    const distances =
        places.map((hz, i) => Math.abs(x(hz) - point.x) - (i < points.length ? 8 : 0));
    if (isFirst) heldHz = places[distances.indexOf(Math.min(...distances))];
    set(heldHz, low + (high - low) * (point.y - lowY) / (highY - lowY));
  });

  const handles = points.map(
      ([hz, level]) => m('circle[r=6][role=slider][tabindex=0]', {
        'key': hz,
        'cx': x(hz),
        'cy': y(level),
        'aria-label': `${key} at ${Math.round(hz)} Hz`,
        'aria-valuemin': low,
        'aria-valuemax': high,
        'aria-valuenow': level,
        'aria-valuetext': `${level} ${audiogram ? 'dB HL' : parameter.unit}`,
        'onkeydown': onArrows((steps) => set(hz, level + (audiogram ? -steps : steps) * step)),
      }));
  const line = (audiogram ? points.map(([hz]) => hz) : centres).map((hz) => {
    return `${x(hz)},${y(valueAt(value, centres, hz))}`;
  });
  const uprights = octaves.map((hz) => {
    return [
      m('path', {d: `M${x(hz)} ${frame.top}V${frame.bottom}`}),
      m('text', {x: x(hz), y: 13}, frequencyText(hz))
    ];
  });
  const levels = roundValues(low, high, 7).map(([level, text]) => {
    return [
      m('path', {d: `M${frame.left} ${y(level)}H${frame.right}`}),
      m('text.end', {x: frame.left - 8, y: y(level) + 4}, text)
    ];
  });
  // Red is for the right ear, or for both.
  const isLeft = (state.model.controls[`${key}_right`]?.value ?? 'same') !== 'same';
  const kind = audiogram ? `audiogram${isLeft ? ' left' : ''}` : '';
  const attributes = {'class': kind, 'aria-label': `${key} over frequency`};
  return m(
      'svg.curve[role=group][viewBox=0 0 440 180]', {...attributes, ...events}, uprights, levels,
      m('text.start', {x: 0, y: 13}, 'Hz'), m('polyline', {points: line.join(' ')}),
      m('g', handles));
}
