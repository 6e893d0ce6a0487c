// Parameter values as text, and as numbers for each band.
/**
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./api.js').Value} Value
 * @typedef {{element: Element, show: (value: Value) => void}} Control
 * @typedef {(value: Value) => void} OnChange
 */

/**
 * @param {Value} value
 * @returns {value is import('./api.js').Curve}
 */
export const isCurve = (value) =>
    typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * @param {import('./api.js').Curve} curve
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
 * @param {Value} value
 * @returns {string}
 */
export function textOf(value) {
  if (isCurve(value)) return pointsOf(value).map((point) => point.join(': ')).join(', ');
  if (Array.isArray(value))
    return Array.isArray(value[0]) ? JSON.stringify(value) : value.join(', ');
  return String(value ?? '');
}

/**
 * What it cannot make out goes to the program as text, which then says what is wrong.
 * @param {string} typed
 * @param {Parameter} parameter
 * @returns {Value}
 */
export function valueOf(typed, {kind, shape}) {
  if (typed.trim() === '') return null;
  typed = typed.replaceAll('−', '-');
  if (kind === 'text') return typed;
  // The axes write 2000 as 2k.
  typed = typed.replace(/([\d.]+)k\b/g, (all, number) => String(1000 * Number(number) || all));
  if (shape === 'rows' || shape === 'single') return typed;
  const items = typed.replace(/[[\]{}]/g, '').trim().split(/,\s+|;\s*/);
  if (typed.includes(':')) {
    const points = items.map((item) => item.split(':').map((part) => Number(part.trim() || NaN)));
    const areSound = points.every((point) => point.length === 2 && point.every(Number.isFinite));
    return areSound ? Object.fromEntries(points) : typed;
  }
  const numbers = items.map(Number);
  return items.length === 1 || numbers.some(Number.isNaN) ? typed : numbers;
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
