// The program's routes. apps/ui/server/page_state.cpp makes the Model and the Playback.

/**
 * @typedef {Record<string, number>} Curve From Hz to a value.
 * @typedef {number|number[]|number[][]|Curve|string|boolean|null} Value
 * @typedef {{minimum?: number, maximum?: number}} Range
 * @typedef {Range & {kind: string, shape: string, help: string, unit: string, default: Value,
 *     live: boolean, control?: Range, choices?: string[]}} Description
 * @typedef {Description & {value: Value, in_file: Value, given: boolean, bands?: number,
 *     frequencies?: number[], changed: boolean, fed_by: string[], feeds?: string[]}} Parameter
 * @typedef {{name: string, help: string}} Port
 * @typedef {{help: string, inputs: Port[], outputs: Port[],
 *     parameters: Record<string, Description>}} NodeType
 * @typedef {{rate: number, channels: number, bands: number, kind: string, unit: string,
 *     channel_labels: string[]}} Signal
 * @typedef {{type: string, inputs: {port: string, node: string, output: string}[],
 *     outputs: Record<string, Signal>, report: Record<string, unknown>}} GraphNode
 * @typedef {{description: string, latency: number, nodes: Record<string, GraphNode>}} Graph
 * @typedef {{name: string, seconds: number, warning: string}} Recording
 * @typedef {{message: string, line: number, column: number}} TextError
 * @typedef {{changes: number, revision: number, name: string, graphs: string[], graph: Graph,
 *     controls: Record<string, Parameter>, text: string, errors: TextError[], warnings: string[],
 *     refusal: string, file_error: string, notices: string[], can_undo: boolean,
 *     can_redo: boolean, audio: Recording, most_upload_bytes: number,
 *     sources: {node: string, recording: Recording, is_own: boolean}[]}} Model
 * @typedef {{process: number, changes: number, device: boolean, device_note: string, rate: number,
 *     tab: string, sink: string, hears_output: boolean, playing: boolean, position: number,
 *     loop: boolean, bypass: boolean, mic: boolean, may_listen: boolean, mic_seconds: number,
 *     peaks: number[], load: number, xruns: number}} Playback
 */

export class NoAnswer extends Error {
  message = 'earflow does not answer. Is it still running?';
}

/** @type {(problem: unknown) => string} */
export const messageOf = (problem) => problem instanceof Error ? problem.message : String(problem);

/**
 * Throws an Error with the program's own message if it refuses.
 * @param {string} route
 * @param {RequestInit} [options]
 * @returns {Promise<Response>}
 */
export async function request(route, options) {
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new NoAnswer();
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/** @type {(route: string) => Promise<any>} */
export const get = async (route) => (await request(route)).json();

/**
 * @param {string} route
 * @param {Blob|object} content
 * @param {RequestInit} [options]
 */
export async function put(route, content, options) {
  const body = content instanceof Blob ? content : JSON.stringify(content);
  await (await request(route, {method: 'PUT', body, ...options})).json();
}
