// A parameter's values as numbers for each band, and the span of its controls.

/**
 * @typedef {import('../state/api.js').Parameter} Parameter
 * @typedef {import('../state/api.js').Value} Value
 * @typedef {(key: string, parameter: Parameter) => View} Control
 */

/**
 * @param {Value} value
 * @returns {value is import('../state/api.js').Curve}
 */
export const isCurve = (value) =>
    typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * @param {import('../state/api.js').Curve} curve
 * @returns {[number, number][]} Hz and value, ascending.
 */
export function pointsOf(curve) {
  /** @type {[number, number][]} */
  const points = Object.entries(curve).map(([hz, value]) => [Number(hz), value]);
  return points.sort((a, b) => a[0] - b[0]);
}

/**
 * Straight over log frequency between the points, and level beyond them.
 * @param {Value} value A number, a curve, or a list for the `centres`.
 * @param {number[]} centres
 * @param {number} hz
 * @returns {number}
 */
export function valueAt(value, centres, hz) {
  const points = isCurve(value) ?
      pointsOf(value) :
      centres.map((centre, i) => [centre, Number(Array.isArray(value) ? value[i] : value)]);
  const above = points.findIndex((point) => point[0] >= hz);
  if (above <= 0) return points.at(above)?.[1] ?? 0;
  const [[lowHz, low], [highHz, high]] = points.slice(above - 1);
  return low + (high - low) * Math.log(hz / lowHz) / Math.log(highHz / lowHz);
}

/**
 * What a slider or a curve spans: the node's own wish, or else a range around the value.
 * @param {Parameter} parameter
 * @returns {{low: number, high: number}}
 */
export function spanOf(
    {control, minimum = -Infinity, maximum = Infinity, value, in_file: inFile, default: resting}) {
  const {minimum: low = minimum, maximum: high = maximum} = control ?? {};
  const usual = inFile ?? resting ?? value;
  const numbers = (isCurve(usual) ? Object.values(usual) : [usual].flat(2)).map(Number);
  const reach = 4 * Math.max(...numbers.map(Math.abs)) ||
      (Number.isFinite(high - low) ? Math.min(high - low, 1000) : 1);
  if (control && Number.isFinite(high - low)) return {low, high};
  return {low: Math.max(low, -reach), high: Math.min(high, reach)};
}

/**
 * @param {{low: number, high: number}} span
 * @returns {number} A round step, of which the span has 50 to 500.
 */
export const stepOf = ({low, high}) => 5 * 10 ** Math.floor(Math.log10((high - low) / 250));

/** @type {(value: number) => number} Without the digits that rounding leaves. */
export const tidy = (value) => Number(value.toPrecision(6));
