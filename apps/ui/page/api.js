// The program's JSON API, which docs/ui.md describes.

/**
 * @typedef {Record<string, number>} Curve From Hz to a value.
 * @typedef {number|number[]|number[][]|Curve|string|boolean|null} Value
 * @typedef {{minimum?: number, maximum?: number}} Range
 * @typedef {Range & {kind: string, shape: string, help: string, unit: string, value: Value,
 *     default: Value, in_file: Value, given: boolean, live: boolean, control?: Range,
 *     choices?: string[], bands?: number, frequencies?: number[], changed: boolean,
 *     fed_by: string[], feeds?: string[]}} Parameter
 * @typedef {{rate: number, channels: number, bands: number, kind: string, unit: string,
 *     channel_labels: string[]}} Signal
 * @typedef {{type: string, inputs: {node: string, output: string}[],
 *     outputs: Record<string, Signal>, report: Record<string, unknown>}} GraphNode
 * @typedef {{description: string, latency: number, nodes: Record<string, GraphNode>}} Graph
 * @typedef {{process: number, revision: number, graph: string, graphs: string[], can_undo: boolean,
 *     warnings: string[],
 *     audio: {name: string, seconds: number, warning: string}, most_upload_bytes: number,
 *     device: boolean, device_note: string, rate: number, tab: string, sink: string,
 *     hears_output: boolean, playing: boolean, position: number, loop: boolean, bypass: boolean,
 *     mic: boolean, may_listen: boolean, mic_seconds: number, peaks: number[], load: number,
 *     xruns: number, messages: number, message: string}} State
 */

/**
 * Throws an Error with the program's own message if it refuses.
 * @param {string} route
 * @param {RequestInit} [options]
 * @returns {Promise<Response>}
 */
export async function request(route, options) {
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new Error('earflow does not answer. Is it still running?');
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/**
 * @param {string} route
 * @returns {Promise<any>}
 */
export async function get(route) {
  return (await request(route)).json();
}

/**
 * @param {string} route
 * @param {Blob|object} content
 * @returns {Promise<any>}
 */
export async function put(route, content) {
  const body = content instanceof Blob ? content : JSON.stringify(content);
  return (await request(route, {method: 'PUT', body})).json();
}

/**
 * Runs `work` one call at a time. Calls that come meanwhile become a single one afterwards.
 * @param {() => Promise<void>} work
 * @returns {() => Promise<void>} Resolves once a run that started after the call has ended.
 */
export function coalesced(work) {
  let last = Promise.resolve();
  let waiting = false;
  const run = () => {
    waiting = false;
    return work();
  };
  return () => {
    if (!waiting) last = last.then(run, run);
    waiting = true;
    return last;
  };
}
