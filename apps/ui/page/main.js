// Draws the page from the state, and takes the events that belong to all of it.
import {nodeCards, ownParameters} from './controls/controls.js';
import {graphPanel} from './graph/graph.js';
import {header, introduction} from './header.js';
import {messages} from './messages.js';
import {picturePanel} from './pictures/picture.js';
import {responsePanel} from './pictures/response.js';
import {resultsPanel} from './pictures/summaries.js';
import {isSending, openAudio, sendBeforeClosing, undoOrRedo} from './state/actions.js';
import {follow} from './state/following.js';
import {askForRenderings, isRendering} from './state/renderings.js';
import {drawWith, redraw, state} from './state/state.js';
import {textPane} from './text/editor.js';
import {transportPanel} from './transport.js';

const page = /** @type {HTMLElement} */ (document.getElementById('page'));

drawWith(() => {
  askForRenderings();
  document.title = `${state.model.name} · earflow`;
  page.ariaBusy = String(isSending() || isRendering());
  const views = m('#views', picturePanel(), responsePanel());
  const main = m(
      'main', transportPanel(), resultsPanel(), views, ownParameters(), graphPanel(), nodeCards());
  m.render(page, [
    m('p#busy[aria-hidden=true]', 'Working…'),
    header(),
    introduction(),
    m('#columns', main, state.showsText && textPane()),
    messages(),
  ]);
});

// The page takes Ctrl-Z and Ctrl-Y for itself, since the browser's own undo would change whichever
// field was typed in last.
document.addEventListener('keydown', (event) => {
  const letter = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !['z', 'y'].includes(letter)) return;
  event.preventDefault();
  event.stopPropagation();
  const field = event.target instanceof HTMLElement && event.target.dataset.field;
  if (letter === 'y' || event.shiftKey) return undoOrRedo('redo');
  if (!field || !state.typed.delete(field)) return undoOrRedo('undo');
  state.refusals.delete(field);
  redraw();
}, {capture: true});

document.ondragover = document.ondragleave = document.ondrop = (event) => {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  document.body.classList.toggle('dropping', event.type === 'dragover');
  const target = event.target instanceof Element ? event.target.closest('[data-source]') : null;
  if (event.type === 'drop')
    openAudio(event.dataTransfer.files[0], target?.getAttribute('data-source') ?? '');
};
window.onpagehide = sendBeforeClosing;
new ResizeObserver(redraw).observe(page);
follow();
