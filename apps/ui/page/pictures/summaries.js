// Summaries and scores, as large numbers.
import {withTrueMinus} from '../numbers.js';
import {results} from '../state/renderings.js';
import {getsSummary, sinks} from '../state/signals.js';
import {state} from '../state/state.js';

/** @typedef {import('../state/renderings.js').Summary} Summary */

/** @type {(summary: Summary) => View} One for each channel. */
const largeNumbers = ({unit, channels, bands, values}) => values.map((value, c) => {
  const label = [channels[c], bands[0]].filter(Boolean).join(', ');
  return m('p', m('output', withTrueMinus(value)), ` ${unit}`, label && m('small', label));
});

/** @type {(summary: Summary) => View} With a row for each channel. */
function table({unit, channels, bands, values}) {
  const rows = channels.map((channel, c) => {
    const cells =
        bands.map((_, b) => m('td', m('output', withTrueMinus(values[c * bands.length + b]))));
    return m('tr', m('th[scope=row]', channel), cells);
  });
  const head = m('tr', m('td', unit), bands.map((band) => m('th[scope=col]', band)));
  return m('.scroll[tabindex=0]', m('table', head, rows));
}

/**
 * @param {typeof results} rendering
 * @returns {View}
 */
export function numbersOf({value, error, isStale}) {
  const cards = value?.summaries.map((summary) => {
    const isLong = summary.bands.length > 1;
    return m(
        '.summary', {'class': isLong ? 'long' : '', 'data-summary': summary.name},
        m('h3', summary.name), (isLong ? table : largeNumbers)(summary));
  });
  return m(
      '.numbers', {class: isStale ? 'stale' : ''}, cards,
      error && m('p.refusal[role=alert]', error),
      value?.warnings.map((warning) => m('p.warning[role=status]', warning)));
}

/** @returns {View} */
export const resultsPanel = () => !state.model.refusal && sinks().some(getsSummary) &&
    m('section#results[aria-label=Results]', numbersOf(results));
