// The cards: one with the graph's own parameters, and one for each node with its parameters and its
// report. A parameter's key is `name` for the graph's own, and else `node.name`.
import {numberText} from '../numbers.js';
import {isSink, nodeNamed, signalText, typeText} from '../state/signals.js';
import {redraw, state} from '../state/state.js';

import {ownerOf, parameterRow} from './parameter.js';

/** @type {(found: unknown) => string} */
function findingText(found) {
  if (typeof found === 'number') return numberText(found);
  if (!Array.isArray(found)) return String(found);
  if (Array.isArray(found[0])) return `${found.flat(3).length} numbers`;
  const words = found.map(findingText);
  return (words.length > 12 ? [...words.slice(0, 4), '…', words.at(-1)] : words).join(', ');
}

/** @type {(key: string) => boolean} Whether it is shown without being asked for. */
function isMain(key) {
  const {kind, given, live, changed, feeds, fed_by: fedBy} = state.model.controls[key];
  const owner = ownerOf(key);
  const {type = '', report = {}} = nodeNamed(owner) ?? {};
  if (owner === '' || changed || state.typed.has(key)) return true;
  if (kind === 'file' || fedBy.length > 0) return false;
  if (feeds) return true;
  if (type === 'source' || isSink(owner)) return false;
  // A formula's a, b and c matter only where the file gives them, and a direction only for a head.
  const isIdle =
      type === 'formula' || (/\.(azimuth|elevation)$/.test(key) && !('azimuth' in report));
  return given || (live && !isIdle) || key.endsWith('.bands');
}

/** @type {(owner: string) => View} */
function report(owner) {
  const {outputs = {}, report = {}} = nodeNamed(owner) ?? {};
  const facts = [
    ...Object.entries(outputs).map(([port, signal]) => [port, signalText(signal)]),
    ...Object.entries(report).map(([key, found]) => [key, findingText(found)]),
  ];
  return !state.model.refusal && m('dl', facts.map(([key, text]) => [m('dt', key), m('dd', text)]));
}

/**
 * @param {string} owner
 * @param {string[]} keys
 * @returns {View}
 */
function card(owner, keys) {
  const isUnfolded = state.unfolded.has(owner);
  const onclick = () => {
    isUnfolded ? state.unfolded.delete(owner) : state.unfolded.add(owner);
    redraw();
  };
  const name = owner || 'Parameters';
  const type = owner && typeText(nodeNamed(owner)?.type ?? 'graph');
  const fold = {'aria-expanded': String(isUnfolded), 'aria-label': `More of ${name}`, onclick};
  const isChosen = owner !== '' && owner === state.chosen.node;
  const rows =
      keys.filter((key) => isUnfolded || isMain(key)).map((key) => parameterRow(key, isUnfolded));
  return m(
      'section.card',
      {'key': `card ${owner}`, 'aria-label': name, 'class': isChosen ? 'chosen' : ''}, [
        m('.heading', m('h2', name, m('small', type)),
          m('button.quiet', fold, isUnfolded ? 'Less' : 'More')),
        m('.rows', rows),
        isUnfolded && report(owner),
      ]);
}

/** @returns {Map<string, string[]>} The keys by their owners, which include all nodes. */
function keysByOwner() {
  const {controls, graph} = state.model;
  /** @type {Map<string, string[]>} */
  const keys = new Map();
  for (const key of Object.keys(controls))
    keys.set(ownerOf(key), [...keys.get(ownerOf(key)) ?? [], key]);
  for (const node of Object.keys(graph.nodes)) keys.set(node, keys.get(node) ?? []);
  return keys;
}

/** @returns {View} */
export function ownParameters() {
  const keys = keysByOwner().get('');
  return keys && m('#parameters', [card('', keys)]);
}

/** @returns {View} Those of the nodes that have something to show, or have been clicked. */
export function nodeCards() {
  const cards = [...keysByOwner()].filter(([owner, keys]) => {
    return owner && (owner === state.chosen.node || state.unfolded.has(owner) || keys.some(isMain));
  });
  return m('#nodes', cards.map(([owner, keys]) => card(owner, keys)));
}
