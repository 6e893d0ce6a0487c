import {find, setAttributes, setText, shape} from './dom.js';

/** @typedef {import('./api.js').Graph} Graph */

const box = {
  width: 108,
  height: 36,
  across: 142,
  down: 44
};

/** @type {(text: string) => string} */
const shortened = (text) => text.length > 16 ? `${text.slice(0, 15)}…` : text;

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

/**
 * @param {Graph} graph
 * @param {string} chosen
 * @param {(name: string) => void} onChoose
 */
export function drawGraph(graph, chosen, onChoose) {
  const placeOf = layOut(graph);
  /** @type {SVGElement[]} */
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
      const bend = `${startX + 20} ${startY + sag} ${x - 20} ${middle + sag}`;
      parts.unshift(
          shape('path', {d: `M${startX} ${startY}C${bend} ${x} ${middle}m-6 -4l6 4l-6 4`}));
      height = Math.max(height, middle + sag / 2);
    }
    const button = shape(
        'g', {
          'role': 'button',
          'tabindex': 0,
          'aria-label': `${name}, a ${node.type}`,
          'aria-pressed': String(name === chosen),
          'data-node': name
        },
        shape('rect', {x, y, width: box.width, height: box.height, rx: 6}),
        shape('text', {x: x + box.width / 2, y: y + 15}, shortened(name)),
        shape('text', {x: x + box.width / 2, y: y + 29, class: 'minor'}, shortened(node.type)));
    button.onclick = () => onChoose(name);
    button.onkeydown = (event) => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      onChoose(name);
    };
    parts.push(button);
    width = Math.max(width, x + box.width + 1);
    height = Math.max(height, y + box.height + 1);
  }
  const drawing = find('graph', SVGSVGElement);
  const focused = document.activeElement?.getAttribute('data-node');
  setAttributes(drawing, {width: width + 2, height: height + 2});
  drawing.replaceChildren(...parts);
  parts.find((part) => focused && part.getAttribute('data-node') === focused)?.focus();
  setText('description', graph.description);
  const inputRates = Object.values(graph.nodes)
                         .filter(({inputs}) => inputs.length === 0)
                         .flatMap(({outputs}) => Object.values(outputs).map(({rate}) => rate));
  const lateMs = Number((1000 * graph.latency / Math.max(...inputRates)).toPrecision(3));
  setText('latency', lateMs > 0 ? `Its latency is ${lateMs} ms.` : '');
}
