// A picture's values, by their place in it. Places run from 0 to 1, and upward.
import {clamp, decimalsFor, durationText, fixedText, numberText} from '../numbers.js';

/**
 * @typedef {import('../state/renderings.js').Picture} Picture
 * @typedef {[number, number]} Stretch The first and the last of some columns or rows.
 */

const silentDb = -200;

/** @type {(picture: Picture) => number} */
export const columnsOf = ({values, rows}) => values.length / rows;

/** @type {(picture: Picture) => number} The last column may be narrower. */
export const columnWidth = ({from, to, column_seconds: step}) => step / (to - from);

/**
 * @param {number} from
 * @param {number} to
 * @param {number} size Of one cell.
 * @param {number} count
 * @returns {Stretch} The cells whose middles are between two places, or else the one that is there.
 */
export function stretchOf(from, to, size, count) {
  const [first, last] = [Math.ceil(from / size - 0.5), Math.ceil(to / size - 0.5) - 1];
  const only = clamp(Math.floor((from + to) / 2 / size), 0, count - 1);
  if (last < first) return [only, only];
  return [clamp(first, 0, count - 1), to >= 1 ? count - 1 : clamp(last, 0, count - 1)];
}

/**
 * Where one pixel covers several cells, it stands for the strongest, so that no sound is left out.
 * @param {Picture} picture
 * @param {Stretch} columns
 * @param {Stretch} rows
 * @returns {number} Its index.
 */
export function strongest({values, rows: height, decibels}, columns, rows) {
  let best = columns[0] * height + rows[0];
  for (let column = columns[0]; column <= columns[1]; ++column) {
    for (let i = column * height + rows[0]; i <= column * height + rows[1]; ++i) {
      if (decibels ? values[i] > values[best] : Math.abs(values[i]) > Math.abs(values[best]))
        best = i;
    }
  }
  return best;
}

/**
 * @param {Picture} picture
 * @param {{x: number, y: number, width?: number, height?: number}} box Around its middle.
 * @returns {number} The index of its strongest cell.
 */
export function cellAt(picture, {x, y, width = 0, height = 0}) {
  return strongest(
      picture, stretchOf(x - width / 2, x + width / 2, columnWidth(picture), columnsOf(picture)),
      stretchOf(y - height / 2, y + height / 2, 1 / picture.rows, picture.rows));
}

/**
 * @param {Picture} picture
 * @param {number} index
 * @returns {{from: number, to: number}} In seconds.
 */
export function timesOf({from, to, column_seconds: step, rows}, index) {
  const start = from + Math.floor(index / rows) * step;
  return {from: start, to: Math.min(start + step, to)};
}

/**
 * @param {Picture} picture
 * @param {number} index
 * @returns {{x: number, y: number}} The middle of a cell.
 */
export function placeOf(picture, index) {
  const {from, to} = timesOf(picture, index);
  return {
    x: ((from + to) / 2 - picture.from) / (picture.to - picture.from),
    y: (index % picture.rows + 0.5) / picture.rows,
  };
}

/**
 * @param {Picture} picture
 * @param {number} index
 * @returns {string} As in "1.25 s, 1000 Hz: −20.0 dB, the mean over 40 ms".
 */
export function readingOf(picture, index) {
  const {rows, frequencies, band_labels: labels, decibels, unit, values} = picture;
  const {from, to} = timesOf(picture, index);
  const seconds = Math.max(to - from, picture.window_seconds ?? 0);
  const isMean = seconds > 1.5 * picture.frame_seconds;
  const time =
      fixedText(isMean ? (from + to) / 2 : from, Math.max(decimalsFor(picture.column_seconds), 2));
  const row = index % rows;
  const band = [labels[row], frequencies.length > 0 && `${numberText(frequencies[row])} Hz`]
                   .filter(Boolean)
                   .join(', ') ||
      (rows > 1 && `band ${row}`);
  const value = values[index];
  const place = [`${time} s`, band].filter(Boolean).join(', ');
  if (decibels && value <= silentDb + 0.01) return `${place}: silent`;
  const amount = `${decibels ? fixedText(value, 1) : numberText(value)} ${unit}`.trim();
  return `${place}: ${amount}${isMean ? `, the mean over ${durationText(seconds)}` : ''}`;
}
