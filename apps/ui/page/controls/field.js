// Where a value is chosen or typed.
import {enterValue, setValue} from '../state/actions.js';
import {messageOf} from '../state/api.js';
import {redraw, state} from '../state/state.js';
import {dropdown} from '../widgets.js';

import {textOf, valueOf} from './entry.js';

// A slider moves before it takes the focus. So the field is left first, and what was typed in it is
// sent before the slider's change, not in the middle of the drag.
document.addEventListener('pointerdown', ({target}) => {
  const focused = document.activeElement;
  if (focused instanceof HTMLElement && focused.dataset.field && focused !== target) focused.blur();
}, {capture: true});

/** @type {import('./values.js').Control} */
function textField(key, parameter) {
  const present = textOf(parameter.value);
  const type = (/** @type {string} */ text) => {
    text === present ? state.typed.delete(key) : state.typed.set(key, text);
    state.refusals.delete(key);
    redraw();
  };
  const enter = () => {
    const typed = state.typed.get(key);
    try {
      if (typed !== undefined) enterValue(key, valueOf(typed, parameter));
    } catch (problem) {
      state.refusals.set(key, messageOf(problem));
      redraw();
    }
  };
  const isFile = parameter.kind === 'file';
  return m('input[type=text][spellcheck=false][autocapitalize=off]', {
    'aria-label': `${key} as text`,
    'aria-invalid': String(state.refusals.has(key)),
    'data-field': key,
    'class': state.typed.has(key) ? 'typed' : '',
    'placeholder': isFile ? 'none' : 'automatic',
    'readOnly': isFile,
    'value': state.typed.get(key) ?? present,
    'oninput': (/** @type {{target: HTMLInputElement}} */ {target}) => type(target.value),
    'onchange': enter,
    'onkeydown': (/** @type {KeyboardEvent} */ event) => {
      if (event.key === 'Escape') type(present);
      if (event.key !== 'Enter') return;
      event.preventDefault();  // Or its change event would send the value again.
      enter();
    },
  });
}

/** @type {import('./values.js').Control} */
export function field(key, parameter) {
  const {kind, value, choices = []} = parameter;
  if (kind === 'choice')
    return dropdown(key, choices, choices.indexOf(String(value)), (i) => setValue(key, choices[i]));
  if (kind !== 'boolean') return textField(key, parameter);
  const checked = value === true;
  return m(
      'input[type=checkbox]',
      {'aria-label': key, checked, 'onchange': () => setValue(key, !checked)});
}
