// What follows from the state about the graph's nodes and signals.
import {numberText} from '../numbers.js';

import {playback, state} from './state.js';

/**
 * @typedef {import('./api.js').GraphNode} GraphNode
 * @typedef {import('./api.js').Signal} Signal
 * @typedef {{node: string, port: string}} Place The port is "" for a sink.
 */

/** @type {(name: string) => ?GraphNode} */
export const nodeNamed = (name) =>
    Object.hasOwn(state.model.graph.nodes, name) ? state.model.graph.nodes[name] : null;

/** @type {(name: string) => string[]} */
export const outputsOf = (name) => Object.keys(nodeNamed(name)?.outputs ?? {});

/** @type {(name: string) => boolean} */
export const isSink = (name) => nodeNamed(name) !== null && outputsOf(name).length === 0;

export const sinks = () => Object.keys(state.model.graph.nodes).filter(isSink);

/** @type {(type: string) => string} In words that need no manual. */
export const typeText = (type) => type === 'sink' ? 'output' : type === 'source' ? 'input' : type;

/**
 * @param {Place} place
 * @returns {Signal}
 */
export function signalAt({node, port}) {
  const {nodes} = state.model.graph;
  const {inputs, outputs} = nodes[node];
  return port ? outputs[port] : nodes[inputs[0].node].outputs[inputs[0].output];
}

/** @type {(sink: string) => boolean} */
export const getsSummary = (sink) => signalAt({node: sink, port: ''}).rate === 0;

/**
 * The chosen node's signal, or else that of the sink that is heard. Summaries are shown anyway, so
 * where the sinks get nothing else, it is the input.
 * @returns {Place}
 */
export function shownPlace() {
  const {node, port} = state.chosen;
  const ports = outputsOf(node);
  if (ports.length > 0) return {node, port: ports.includes(port) ? port : ports[0]};
  if (isSink(node) && getsSummary(node)) return {node, port: ''};
  const shown = [playback().sink, ...sinks()].find((sink) => isSink(sink) && !getsSummary(sink)) ??
      state.model.sources[0]?.node ?? sinks()[0];
  return {node: shown, port: outputsOf(shown)[0] ?? ''};
}

export const shownChannel = () => Math.min(state.channel, signalAt(shownPlace()).channels - 1);

/** @type {(signal: Signal) => string} */
export function signalText({rate, channels, bands, kind, unit}) {
  const pace =
      rate >= 1000 ? `${numberText(rate / 1000)} kHz` : `${numberText(rate)} values a second`;
  const meaning = {power: 'powers', level: 'levels'}[kind];
  return [
    rate > 0 ? pace : 'a summary',
    channels > 1 && `${channels} channels`,
    bands > 1 && `${bands} bands`,
    [meaning, unit && `in ${unit}`].filter(Boolean).join(' '),
  ].filter(Boolean)
      .join(', ');
}
