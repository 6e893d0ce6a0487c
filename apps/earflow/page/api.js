// The program's JSON API, which docs/ui.md describes.

/**
 * @typedef {number|number[]|string|boolean|null} Value
 * @typedef {{minimum?: number, maximum?: number}} Range
 * @typedef {{kind: string, shape: string, help: string, unit: string, value: Value, default: Value,
 *     control: Range, choices?: string[], bands?: number, frequencies?: number[]}} Parameter
 * @typedef {{graph: string, audio: ?{name: string, seconds: number, warning: string},
 *     playable: boolean, device: boolean, device_note: string, playing: boolean, position: number,
 *     most_upload_bytes: number}} Status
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
