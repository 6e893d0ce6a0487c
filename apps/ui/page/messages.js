// Each message is worked out from the state, and so disappears when its cause does.
import {showText} from './state/actions.js';
import {NoAnswer} from './state/api.js';
import {redraw, state} from './state/state.js';

/**
 * @param {string} text
 * @param {{isMild?: boolean, action?: View}} manner
 * @returns {View}
 */
function message(text, {isMild = false, action = null} = {}) {
  if (!text || state.dismissed.has(text)) return null;
  const onclick = () => {
    state.dismissed.add(text);
    redraw();
  };
  return m(
      '.message', {class: isMild ? 'mild' : '', role: isMild ? 'status' : 'alert'}, m('span', text),
      action, m('button[aria-label=Dismiss]', {onclick}, '×'));
}

/** @returns {View} */
export function messages() {
  const {file_error: fileError, errors, notices, sources} = state.model;
  if (!state.isConnected) return m('#messages', message(new NoAnswer().message));
  const warnings = new Set(sources.map(({recording}) => recording.warning));
  const toText = m('button', {onclick: () => showText(true)}, 'Show it');
  return m('#messages', [
    message(state.failure),
    message(
        fileError &&
        `The saved file cannot be used, so the last good graph goes on.\n${fileError}`),
    errors.length > 0 && !state.showsText &&
        message('The text has an error, so the last good graph goes on.', {action: toText}),
    message([...notices, ...warnings].filter(Boolean).join('\n'), {isMild: true}),
  ]);
}
