// Small parts that several panels use.
import {openAudio} from './state/actions.js';

/**
 * @param {string} label
 * @param {boolean} isOn
 * @param {(isOn: boolean) => void} set
 * @param {boolean} disabled
 * @returns {View}
 */
export const toggle = (label, isOn, set, disabled = false) =>
    m('button', {'aria-pressed': String(isOn), disabled, 'onclick': () => set(!isOn)}, label);

/**
 * @param {string} label
 * @param {string[]} options
 * @param {number} selectedIndex
 * @param {(index: number) => void} choose
 * @returns {View}
 */
export function dropdown(label, options, selectedIndex, choose) {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ {target}) =>
      choose(target.selectedIndex);
  // Setting it without need would disturb a list that is open.
  const select = (/** @type {{dom: Element}} */ {dom}) => {
    if (dom instanceof HTMLSelectElement && dom.selectedIndex !== selectedIndex)
      dom.selectedIndex = selectedIndex;
  };
  return m(
      'select', {'aria-label': label, onchange, 'oncreate': select, 'onupdate': select},
      options.map((option) => m('option', option)));
}

/**
 * A button that opens a file for a source, or with "" for the graph.
 * @param {View} label
 * @param {string} source
 * @returns {View}
 */
export function audioChooser(label, source) {
  const onclick = () => {
    const input = Object.assign(document.createElement('input'), {type: 'file'});
    input.onchange = () => openAudio(input.files?.[0], source);
    input.click();
  };
  return m('button', {'data-source': source, onclick}, label);
}
