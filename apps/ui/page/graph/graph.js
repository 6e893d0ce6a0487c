// The panel with the graph's nodes and connections.
import {durationText} from '../numbers.js';
import {showNode} from '../state/actions.js';
import {shownPlace, typeText} from '../state/signals.js';
import {state} from '../state/state.js';
import {dropdown} from '../widgets.js';

import {boxWidth, layOut} from './layout.js';

/** @typedef {import('./layout.js').Layout} Layout */

/** More would take seconds to lay out, and could not be read. */
const mostNodes = 200;

/** @type {?{wiring: string, layout: Layout}} */
let last = null;

/** @returns {Layout} */
function presentLayout() {
  const nodes = Object.entries(state.model.graph.nodes).map(([name, {inputs, outputs}]) => {
    return {name, inputs, outputs: Object.keys(outputs)};
  });
  const wiring = JSON.stringify(nodes);
  if (last?.wiring !== wiring) last = {wiring, layout: layOut(nodes)};
  return last.layout;
}

/** @type {(text: string) => string} The end of a name sets it apart best. */
const shortened = (text) => text.length > 17 ? `…${text.slice(-16)}` : text;

/**
 * @param {import('./layout.js').Port[]} ports
 * @param {'start'|'end'} anchor
 * @returns {View}
 */
const portMarks = (ports, anchor) => ports.map(({name, x, y}) => {
  const label = {'x': x + (anchor === 'start' ? 7 : -7), 'y': y + 3, 'text-anchor': anchor};
  return [
    m('circle', {cx: x, cy: y, r: 3}), ports.length > 1 && m('text.port', label, shortened(name))
  ];
});

/**
 * @param {import('./layout.js').Box} box
 * @param {boolean} isShown
 * @returns {View}
 */
function nodeBox({name, left, top, height, inputs, outputs}, isShown) {
  const type = typeText(state.model.graph.nodes[name].type);
  const x = left + boxWidth / 2;
  const attributes = {
    'key': `node ${name}`,  // Mithril fails on a bare key such as "constructor".
    'data-node': name,
    'aria-label': `${name}, ${type}`,
    'aria-pressed': String(isShown),
    'onclick': () => showNode(name),
    'onkeydown': (/** @type {KeyboardEvent} */ event) => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      showNode(name);
    },
  };
  return m('g[role=button][tabindex=0]', attributes, [
    m('title', name),
    m('rect', {x: left, y: top, width: boxWidth, height, rx: 6}),
    m('text.name', {x, y: top + 15}, shortened(name)),
    m('text.type', {x, y: top + 28}, shortened(type)),
    portMarks(inputs, 'start'),
    portMarks(outputs, 'end'),
  ]);
}

/** @returns {View} */
function drawing() {
  const shown = shownPlace().node;
  const names = Object.keys(state.model.graph.nodes);
  if (names.length > mostNodes)
    return dropdown('Node', names, names.indexOf(shown), (i) => showNode(names[i]));
  const {top, width, height, boxes, wires} = presentLayout();
  const paths = wires.map(({from, to, label, path}) => {
    return m('path', {d: path, class: [from, to].includes(shown) ? 'near' : ''}, m('title', label));
  });
  // It shrinks a little before it scrolls.
  const style = {maxWidth: `${width}px`, minWidth: `${0.75 * width}px`};
  return m(
      'svg#graph[role=group][aria-label=Nodes and connections]',
      {viewBox: `0 ${top} ${width} ${height}`, style}, m('g.wires', paths),
      m('g', boxes.map((box) => nodeBox(box, box.name === shown))));
}

/** @returns {string} */
function latencyText() {
  const {nodes, latency} = state.model.graph;
  const rates = Object.values(nodes)
                    .filter(({inputs}) => inputs.length === 0)
                    .flatMap(({outputs}) => Object.values(outputs).map(({rate}) => rate));
  const seconds = latency / Math.max(...rates);
  return seconds > 0 && !state.model.refusal ? `Its latency is ${durationText(seconds)}.` : '';
}

/** @returns {View} */
export const graphPanel = () => m('section#graph-panel', [
  m('h2', 'Graph', m('small', `Click a node for its output and its parameters. ${latencyText()}`)),
  m('#warnings',
    state.model.warnings.map((text) => m('p.warning[role=status]', `Warning: ${text}`))),
  m('.scroll', drawing()),
]);
