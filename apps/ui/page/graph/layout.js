// Where boxes, ports and wires go. dagre places the boxes in columns, and leaves room for
// each wire that passes a column. It knows no ports, so the wires are joined to those here.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {name: string}} Port
 * @typedef {{name: string, left: number, top: number, height: number, inputs: Port[],
 *     outputs: Port[]}} Box
 * @typedef {{from: string, to: string, label: string, path: string}} Wire
 * @typedef {{top: number, width: number, height: number, boxes: Box[], wires: Wire[]}} Layout
 * @typedef {{name: string, outputs: string[],
 *     inputs: {port: string, node: string, output: string}[]}} Node
 */

export const boxWidth = 116;
const margin = 6;
const titleHeight = 34;
const portHeight = 13;

/** @type {(node: Node) => string[]} */
const inputsOf = ({inputs}) => [...new Set(inputs.map(({port}) => port))];

/** @type {(ports: string[]) => boolean} A lone port needs no name. */
const areNamed = (ports) => ports.length > 1;

/** @type {(node: Node) => number} How many lines its ports take: inputs first, then outputs. */
const portLinesOf = (node) => [inputsOf(node), node.outputs].filter(areNamed).reduce(
    (sum, ports) => sum + ports.length, 0);

/**
 * @param {string[]} names
 * @param {(name: string) => number} heading The height that a port's wires make for.
 * @param {number} x
 * @param {{top: number, middle: number}} heights
 * @returns {Port[]} In the order in which their wires do not cross.
 */
function placePorts(names, heading, x, {top, middle}) {
  return [...names].sort((a, b) => heading(a) - heading(b)).map((name, i) => {
    return {name, x, y: areNamed(names) ? top + (i + 0.5) * portHeight : middle};
  });
}

/**
 * @param {Point} start
 * @param {Point[]} waypoints The middle of each column that it passes.
 * @param {Point} end
 * @returns {string} Level within columns, and bent only between them.
 */
function pathOf(start, waypoints, end) {
  let last = start;
  const bendTo = (/** @type {Point} */ {x, y}) => {
    const middle = (last.x + x) / 2;
    return `C${middle} ${last.y} ${middle} ${y} ${x} ${y}`;
  };
  const passes = waypoints.map(({x, y}) => {
    const path = `${bendTo({x: x - boxWidth / 2, y})}h${boxWidth}`;
    last = {x: x + boxWidth / 2, y};
    return path;
  });
  return `M${start.x} ${start.y}${passes.join('')}${bendTo(end)}`;
}

/**
 * @param {Node[]} nodes
 * @returns {Layout}
 */
export function layOut(nodes) {
  // Numbers stand for the names, some of which are special to a JavaScript object.
  const ids = new Map(nodes.map(({name}, i) => [name, String(i)]));
  const idOf = (/** @type {string} */ name) => ids.get(name) ?? '';
  const graph = new dagre.graphlib.Graph({multigraph: true});
  graph.setGraph({rankdir: 'LR', ranksep: 36, nodesep: 12, edgesep: 12, marginx: margin});
  for (const node of nodes) {
    const lines = portLinesOf(node);
    graph.setNode(
        idOf(node.name),
        {width: boxWidth, height: titleHeight + lines * portHeight + (lines && 3)});
  }
  const links = nodes.flatMap(({name, inputs}) => inputs.map((input) => ({...input, to: name})));
  links.forEach(({node, to}, i) => graph.setEdge(idOf(node), idOf(to), {}, String(i)));
  dagre.layout(graph);

  // Between its ends, a wire has a point in each gap and in each column.
  const routes = links.map((link, i) => {
    const {points} = graph.edge({v: idOf(link.node), w: idOf(link.to), name: String(i)});
    const waypoints = points.slice(1, -1).filter((_, k) => k % 2 === 1);
    const [from, to] = [graph.node(idOf(link.node)), graph.node(idOf(link.to))];
    return {
      ...link,
      waypoints,
      next: (waypoints[0] ?? to).y,
      previous: (waypoints.at(-1) ?? from).y
    };
  });
  const boxes = nodes.map((node) => {
    const {name, outputs} = node;
    const {x, y: middle, height} = graph.node(idOf(name));
    const [left, top] = [x - boxWidth / 2, middle - height / 2];
    const inputs = inputsOf(node);
    const comesFrom = (/** @type {string} */ port) =>
        routes.find((route) => route.to === name && route.port === port)?.previous ?? middle;
    const goesTo = (/** @type {string} */ port) =>
        routes.find((route) => route.node === name && route.output === port)?.next ?? middle;
    const below = top + titleHeight + (areNamed(inputs) ? inputs.length * portHeight : 0);
    return {
      name,
      left,
      top,
      height,
      inputs: placePorts(inputs, comesFrom, left, {top: top + titleHeight, middle}),
      outputs: placePorts(outputs, goesTo, left + boxWidth, {top: below, middle}),
    };
  });
  /** @type {(node: string, side: 'inputs'|'outputs', port: string) => Port} */
  const portOf = (node, side, port) =>
      boxes[Number(idOf(node))][side].filter(({name}) => name === port)[0];
  const wires = routes.map(({node, output, to, port, waypoints}) => {
    const path = pathOf(portOf(node, 'outputs', output), waypoints, portOf(to, 'inputs', port));
    return {from: node, to, label: `${node}.${output} → ${to}.${port}`, path};
  });
  // dagre's own height leaves out the wires that pass a column.
  const heights = [
    ...boxes.flatMap(({top, height}) => [top, top + height]),
    ...routes.flatMap(({waypoints}) => waypoints.map(({y}) => y)),
  ];
  const top = Math.min(...heights) - margin;
  return {
    top,
    width: graph.graph().width ?? 0,
    height: Math.max(...heights) + margin - top,
    boxes,
    wires
  };
}
