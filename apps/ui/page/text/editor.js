// The pane with the graph's text.
import {editText, newGesture, showText} from '../state/actions.js';
import {types} from '../state/renderings.js';
import {state} from '../state/state.js';

import {suggestions} from './completion.js';

/** @typedef {import('codemirror').Editor} Editor */

const fromState = 'state';  // The origin of a change that the user has not typed.

/**
 * @param {Editor} editor
 * @returns {import('codemirror').Hints}
 */
function hints(editor) {
  const to = editor.getCursor();
  const [, before = '', word = ''] =
      /^(.*?)(\w*)$/.exec(editor.getLine(to.line).slice(0, to.ch)) ?? [];
  const {graphs, controls, graph: {nodes}} = state.model;
  const parameters = Object.keys(controls).filter((key) => !key.includes('.'));
  const known = {types: new Map(Object.entries(types.value ?? {})), graphs, parameters, nodes};
  const found = suggestions(editor.getValue().split('\n'), to.line, before, known)
                    .filter(({text}) => text.startsWith(word));
  // After a whole word, Enter is meant to begin a new line.
  const list = (found.some(({text}) => text === word) ? [] : found).map(({text, help}) => {
    const render = (/** @type {HTMLElement} */ item) =>
        m.render(item, [m('b', text), m('small', help)]);
    return {text, render};
  });
  return {list, from: {line: to.line, ch: before.length}, to};
}

/** @type {(editor: Editor) => void} */
const complete = (editor) => editor.showHint({hint: hints, completeSingle: false});

/**
 * Typing in one place is one gesture. Each new line begins another.
 * @param {Editor} editor
 */
function followTyping(editor) {
  let gesture = newGesture();
  let hasTyped = false;
  const endGesture = () => gesture = newGesture();
  editor.on('changes', (_, changes) => {
    const {origin = '', text} = changes[0];
    if (origin === fromState) return endGesture();
    const isWhole = ['paste', 'cut', 'drop'].includes(origin);
    if (isWhole || text.length > 1) endGesture();
    editText(editor.getValue(), gesture);
    if (isWhole) endGesture();
    if (origin === '+input' && /[A-Za-z_$.]$/.test(text.join('\n'))) complete(editor);
  });
  editor.on('change', () => hasTyped = true);
  editor.on('cursorActivity', () => {
    if (!hasTyped) endGesture();
    hasTyped = false;
  });
  editor.on('blur', endGesture);
}

/**
 * Replaces only what differs, so that the cursor and the view stay.
 * @param {Editor} editor
 * @param {string} text
 */
function showIn(editor, text) {
  const old = editor.getValue();
  if (old === text) return;
  const shorter = Math.min(old.length, text.length);
  let [start, end] = [0, 0];
  while (start < shorter && old[start] === text[start]) ++start;
  while (start + end < shorter && old.at(-1 - end) === text.at(-1 - end)) ++end;
  editor.replaceRange(
      text.slice(start, text.length - end), editor.posFromIndex(start),
      editor.posFromIndex(old.length - end), fromState);
}

/**
 * @param {Editor} editor
 * @param {import('../state/api.js').TextError} error
 * @returns {{clear: () => void}[]}
 */
function markError(editor, {message, line, column}) {
  const start = editor.posFromIndex(
      editor.indexFromPos({line: Math.max(line - 1, 0), ch: Math.max(column - 1, 0)}));
  const length = editor.getLine(start.line).slice(start.ch).search(/.[\s,:\]}]|.$/) + 1;
  const note = document.createElement('div');
  m.render(note, m('p.text-error[role=alert]', {'data-line': line}, message));
  return [
    editor.addLineWidget(start.line, note, {above: line === 0}),
    editor.markText(
        start, {line: start.line, ch: start.ch + (line && length)}, {className: 'faulty'}),
  ];
}

/** @returns {import('mithril').Component} */
function editorComponent() {
  /** @type {Editor} */
  let editor;
  /** @type {{clear: () => void}[]} */
  let marks = [];
  /** @type {?import('../state/api.js').Model} */
  let marked = null;

  const onupdate = () => {
    showIn(editor, state.typing?.text ?? state.model.text);
    // Errors are for the program's text. Until that is here too, the old marks move with their
    // lines.
    if (state.typing || marked === state.model) return;
    marked = state.model;
    marks.forEach((mark) => mark.clear());
    marks = marked.errors.flatMap((error) => markError(editor, error));
  };
  return {
    view: () => m('#editor'),
    oncreate: ({dom}) => {
      editor = CodeMirror(/** @type {HTMLElement} */ (dom), {
        value: state.model.text,
        mode: 'yaml',
        theme: 'earflow',
        lineNumbers: true,
        lineWrapping: true,
        dragDrop: false,
        undoDepth: 0,  // The program has the one history.
        screenReaderLabel: 'The graph\'s text',
        extraKeys: {'Ctrl-Space': complete, 'Tab': false, 'Shift-Tab': false},
      });
      followTyping(editor);
      onupdate();
    },
    onupdate,
  };
}

/** @returns {View} */
export function textPane() {
  const {name, errors} = state.model;
  const [error] = errors;
  const verdict = error ?
      m('p.refusal',
        `There is an error${
            error.line ? ` in line ${error.line}` : ''}, so the last good graph goes on.`) :
                         m('p.hint', 'Edits apply as you type, but change no file. Ctrl-Space lists what fits.');
  const close = m('button[aria-label=Close the text]', {onclick: () => showText(false)}, '×');
  return m(
      'section#text[aria-label=Text]', m('.heading', m('h2', 'Text', m('small', name)), close),
      [m(editorComponent, {key: `text ${name}`})], verdict);
}
