import {find, setText} from './dom.js';

/**
 * @typedef {{rate: number, channels: number, bands: number}} Signal
 * @typedef {{type: string, inputs: {node: string, output: string}[],
 *     outputs: Record<string, Signal>}} GraphNode
 * @typedef {{description: string, latency: number, nodes: Record<string, GraphNode>}} Graph
 */

const box = {
  width: 124,
  height: 38,
  across: 200,
  down: 50
};

/**
 * @param {string} tag
 * @param {Record<string, string|number>} attributes
 * @param {string} [text]
 * @returns {Element}
 */
function shape(tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text.length > 20 ? `${text.slice(0, 19)}…` : text;
  return element;
}

/**
 * Puts each node one column past its furthest sender.
 * @param {Graph} graph
 * @returns {(name: string) => {x: number, y: number}}
 */
function layOut({nodes}) {
  /** @type {Map<string, {x: number, y: number}>} */
  const places = new Map();
  /** @type {Map<number, number>} */
  const filled = new Map();
  /** @type {(name: string) => {x: number, y: number}} */
  const placeOf = (name) => {
    let place = places.get(name);
    if (!place) {
      const x = Math.max(1, ...nodes[name].inputs.map(({node}) => placeOf(node).x + box.across));
      place = {x, y: filled.get(x) ?? 5};
      filled.set(x, place.y + box.down);
      places.set(name, place);
    }
    return place;
  };
  return placeOf;
}

/** @param {Graph} graph */
export function drawGraph(graph) {
  const placeOf = layOut(graph);
  const parts = [];
  let width = 0;
  let height = 0;
  for (const [name, node] of Object.entries(graph.nodes)) {
    const {x, y} = placeOf(name);
    const middle = y + box.height / 2;
    for (const input of node.inputs) {
      const from = placeOf(input.node);
      const [startX, startY] = [from.x + box.width, from.y + box.height / 2];
      // A wire that skips columns swings below the boxes in between.
      const sag = x - from.x > box.across ? box.height : 0;
      const {channels, bands} = graph.nodes[input.node].outputs[input.output];
      const curve = `M${startX} ${startY}C${startX + 40} ${startY + sag} ${x - 40} ${
          middle + sag} ${x} ${middle}`;
      parts.push(
          shape('path', {d: `${curve}m-6 -4l6 4l-6 4`}),
          shape(
              'text', {x: startX + 36, y: startY - 5, class: 'minor'},
              `${channels} ch${bands > 1 ? ` × ${bands}` : ''}`));
      height = Math.max(height, middle + sag);
    }
    parts.push(
        shape('rect', {x, y, width: box.width, height: box.height, rx: 6}),
        shape('text', {x: x + box.width / 2, y: y + 16}, name),
        shape('text', {x: x + box.width / 2, y: y + 30, class: 'minor'}, node.type));
    width = Math.max(width, x + box.width + 1);
    height = Math.max(height, y + box.height + 1);
  }
  const drawing = find('graph', SVGSVGElement);
  drawing.setAttribute('width', String(width));
  drawing.setAttribute('height', String(height));
  drawing.replaceChildren(...parts);
  setText('description', graph.description);
  setText('latency', graph.latency > 0 ? `${graph.latency} frames of latency` : 'no latency');
}
