// A value for each of many bands, as a curve to drag. An audiogram is drawn as audiologists do.
import {clamp, frequencyText, setAttributes, shape} from './dom.js';
import {followArrows, followDrags} from './handles.js';
import {ticks} from './plot.js';
import {isCurve, pointsOf, spanOf, stepOf, valueAt} from './values.js';

/**
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./api.js').Value} Value
 */

const frame = {
  left: 48,
  right: 428,
  top: 22,
  bottom: 172
};
const audiogramHz = [250, 500, 1000, 2000, 4000, 6000];
export const octavesHz = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000];

/**
 * A formula's parameters have no unit, so that of the graph hearing_loss is known by its name.
 * @param {string} key
 * @param {Parameter} parameter
 * @returns {boolean}
 */
export const isAudiogram = (key, {unit, frequencies = []}) =>
    frequencies.length > 1 && (unit === 'dB HL' || /(^|\.)loss\.a$/.test(key));

/**
 * @param {string} key
 * @param {Parameter} parameter
 * @param {import('./values.js').OnChange} onChange
 * @returns {import('./values.js').Control}
 */
export function curveEditor(key, parameter, onChange) {
  const centres = parameter.frequencies ?? [];
  const audiogram = isAudiogram(key, parameter);
  const unit = audiogram ? 'dB HL' : parameter.unit;
  const span = audiogram ? {low: -10, high: 110} : spanOf(parameter);
  const step = audiogram ? 5 : stepOf(span);
  const [lowHz, highHz] = audiogram ? [125, 8000] : [centres[0], centres[centres.length - 1]];
  const [lowY, highY] = audiogram ? [frame.top, frame.bottom] : [frame.bottom, frame.top];
  const x = (/** @type {number} */ hz) => frame.left +
      (frame.right - frame.left) * clamp(Math.log(hz / lowHz) / Math.log(highHz / lowHz), 0, 1);
  const y = (/** @type {number} */ value) =>
      lowY + (highY - lowY) * clamp((value - span.low) / (span.high - span.low), 0, 1);

  const within = octavesHz.filter((hz) => hz >= lowHz && hz <= highHz);
  const line = shape('polyline', {});
  const handles = shape('g', {});
  const element = shape(
      'svg', {
        'viewBox': '0 0 440 180',
        'class': audiogram ? 'curve audiogram' : 'curve',
        'role': 'group',
        'aria-label': `${key} over frequency`
      },
      ...within.flatMap(
          (hz) =>
              [shape('path', {d: `M${x(hz)} ${frame.top}V${frame.bottom}`}),
               shape('text', {x: x(hz), y: 13}, frequencyText(hz)),
  ]),
      ...ticks({...span, unit: ''}, 7)
          .flatMap(
              ([value, text]) =>
                  [shape('path', {d: `M${frame.left} ${y(value)}H${frame.right}`}),
                   shape('text', {x: frame.left - 6, y: y(value) + 4, class: 'end'}, text),
  ]),
      shape('text', {x: 0, y: 13, class: 'start'}, 'Hz'), line, handles);

  /** @type {[number, number][]} */
  let points = [];
  const move = (/** @type {number} */ index, /** @type {number} */ value) => {
    const rounded =
        Number(clamp(Math.round(value / step) * step, span.low, span.high).toPrecision(6));
    if (rounded === points[index][1]) return;
    onChange(Object.fromEntries(points.map(([hz, old], i) => [hz, i === index ? rounded : old])));
  };
  let held = 0;
  followDrags(element, (point, isFirst) => {
    const distances = points.map(([hz]) => Math.abs(x(hz) - point.x));
    if (isFirst) held = distances.indexOf(Math.min(...distances));
    move(held, span.low + (span.high - span.low) * (point.y - lowY) / (highY - lowY));
  });

  /** @param {Value} value */
  function show(value) {
    const isWord = parameter.choices?.includes(String(value));  // Such as "same".
    element.style.display = isWord ? 'none' : '';
    if (isWord) return;
    const usual = audiogram ? audiogramHz : within.length > 2 ? within : [lowHz, highHz];
    points = isCurve(value) ?
        pointsOf(value) :
        usual.map((hz) => [hz, Number(valueAt(value, centres, hz).toPrecision(3))]);
    const drawn = audiogram ? points.map(([hz]) => hz) : centres;
    setAttributes(
        line, {points: drawn.map((hz) => `${x(hz)},${y(valueAt(value, centres, hz))}`).join(' ')});
    if (handles.children.length !== points.length) {
      handles.replaceChildren(...points.map((_, i) => {
        const handle = shape('circle', {
          'r': 6,
          'role': 'slider',
          'tabindex': 0,
          'aria-valuemin': span.low,
          'aria-valuemax': span.high
        });
        followArrows(
            handle, (steps) => move(i, points[i][1] + (audiogram ? -steps : steps) * step));
        return handle;
      }));
    }
    points.forEach(([hz, level], i) => setAttributes(handles.children[i], {
                     'cx': x(hz),
                     'cy': y(level),
                     'aria-label': `${key} at ${Math.round(hz)} Hz`,
                     'aria-valuenow': level,
                     'aria-valuetext': `${level} ${unit}`,
                   }));
  }
  return {element, show};
}
