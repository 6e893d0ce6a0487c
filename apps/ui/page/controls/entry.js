// Values as they stand in a field.
import {isCurve, pointsOf} from './values.js';

/** @typedef {import('../state/api.js').Value} Value */

/** @type {(value: Value) => string} */
export function textOf(value) {
  if (isCurve(value)) return pointsOf(value).map((point) => point.join(': ')).join(', ');
  if (!Array.isArray(value)) return String(value ?? '');
  return value.map((item) => Array.isArray(item) ? `[${item.join(', ')}]` : item).join(', ');
}

/**
 * @param {string} text The axes write 2000 as 2k, so that is taken too.
 * @returns {number} NaN if it is none. Leading zeros are refused, so 1,000 is not read as 1, 0.
 */
function numberIn(text) {
  const [, digits, thousands] =
      /^([-+]?(?:(?:0|[1-9]\d*)\.?\d*|\.\d+)(?:e[-+]?\d+)?)(k?)$/i.exec(text) ?? [];
  const number = Number((Number(digits) * (thousands ? 1000 : 1)).toPrecision(15));
  return Number.isFinite(number) && !/^[-+]?0\d/.test(text) ? number : NaN;
}

/** @type {(text: string) => number} */
function requireNumber(text) {
  if (text === '') throw new Error('A number is missing.');
  if (!Number.isNaN(numberIn(text))) return numberIn(text);
  const hint = /\d,\d/.test(text) ? ' Write 1.5 for 1,5.' : '';
  throw new Error(`“${text}” is not a number.${hint}`);
}

/** @type {(text: string) => string} */
const withoutBrackets = (text) =>
    text.replace(/^\[([^[\]]*)\]$|^\{(.*)\}$|^\((.*)\)$/, '$1$2$3').trim();

/**
 * @param {string} text
 * @returns {string[]} Split at semicolons, or else at commas, or else at spaces.
 */
function itemsOf(text) {
  const list = text.replace(/\s*:\s*/g, ':').replace(/\s*[,;]$/, '');
  if (!list.includes(';') && /\d,\d/.test(list) && /,\s/.test(list))
    throw new Error('Put a space after every comma or after none, and write 1.5 for 1,5.');
  return list.split([/\s*;\s*/, /\s*,\s*/].find((mark) => mark.test(list)) ?? /\s+/);
}

/** @type {(items: string[]) => import('../state/api.js').Curve} */
function curveOf(items) {
  const points = items.map((item) => item.split(':'));
  const odd = points.find((point) => point.length !== 2);
  if (odd) throw new Error(`“${odd.join(':')}” is no point of a curve, such as 250: 10.`);
  const curve = Object.fromEntries(points.map((point) => point.map(requireNumber)));
  if (Object.keys(curve).length < points.length) throw new Error('A frequency is given twice.');
  return curve;
}

/** @type {(text: string) => number[][]} From [1, 2], [3, 4] or 1, 2; 3, 4. */
function rowsOf(text) {
  const rows = text.replace(/^\[\s*(\[.*\])\s*,?\s*\]$/, '$1').split(/;|(?<=\])\s*,?\s*(?=\[)/);
  return rows.map((row) => itemsOf(withoutBrackets(row.trim())).map(requireNumber));
}

/**
 * Throws an Error for a list that could be misread. A lone word goes to the program, which knows
 * whether the parameter takes it.
 * @param {string} typed
 * @param {import('../state/api.js').Description} parameter
 * @returns {Value} Null for the default.
 */
export function valueOf(typed, {kind, shape}) {
  const text = typed.replaceAll('−', '-').trim();
  if (text === '') return null;
  if (kind === 'text') return text;
  if (shape === 'rows') return rowsOf(text);
  const bare = withoutBrackets(text);
  const items = shape === 'single' ? [text] : itemsOf(bare);
  if (shape !== 'single' && text.includes(':')) return curveOf(items);
  if (items.length > 1 || (bare !== text && shape !== 'single')) return items.map(requireNumber);
  return Number.isNaN(numberIn(items[0])) ? text : numberIn(items[0]);
}
