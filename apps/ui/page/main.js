// The program holds the state. Each tab follows it, and keeps only what it is looking at.
import {coalesced, get, put} from './api.js';
import {Controls} from './controls.js';
import {find, hideMessage, make, setOptions, setText, showMessage, whileBusy} from './dom.js';
import {drawGraph} from './graph.js';
import {fetchPicture, PictureView} from './picture.js';
import {drawResponse} from './response.js';
import {Transport} from './transport.js';

/** @type {import('./api.js').State} */
let state = await get('state');
/** @type {import('./api.js').Graph} */
let graph = await get('graph');
/** @type {?import('./response.js').Measured} */
let response = null;
let revision = '';  // That of the graph which is shown.
let view = {node: '', port: '', channel: 0};

const transport = new Transport(state);
const picture = new PictureView((position) => transport.send({position}), () => refreshPicture());

/** @returns {{node: string, port: string}[]} What the list of signals offers. */
function choices() {
  const sinks = Object.keys(graph.nodes)
                    .filter((name) => Object.keys(graph.nodes[name].outputs).length === 0);
  const ports =
      Object.keys(graph.nodes[view.node].outputs).map((port) => ({node: view.node, port}));
  return [...sinks.map((node) => ({node, port: ''})), ...ports];
}

function viewedSignal() {
  const {inputs, outputs} = graph.nodes[view.node];
  return outputs[view.port] ?? graph.nodes[inputs[0].node].outputs[inputs[0].output];
}

function showView() {
  const {outputs} = graph.nodes[view.node];
  const signal = viewedSignal();
  const isSummary = signal.rate === 0;
  view.channel = Math.min(view.channel, signal.channels - 1);
  const offered = choices();
  const signals = find('signal', HTMLSelectElement);
  setOptions(
      signals,
      offered.map(
          ({node, port}) => Object.keys(outputs).length > 1 && port ? `${node}.${port}` : node),
      offered.findIndex(({node, port}) => node === view.node && port === view.port));
  signals.hidden = offered.length < 2;
  const channels = find('channel', HTMLSelectElement);
  setOptions(
      channels,
      Array.from({length: signal.channels}, (_, c) => signal.channel_labels[c] || `Channel ${c}`),
      view.channel);
  channels.hidden = signal.channels < 2 || isSummary;
  find('summary', HTMLElement).hidden = !isSummary;
  for (const id of ['over-time', 'peak', 'zoom-in', 'zoom-out', 'earlier', 'later'])
    find(id, HTMLElement).hidden = isSummary;
  const isSound = signal.bands === 1 && signal.rate >= 8000;
  setText(
      'picture-title',
      `${
          isSummary            ? 'Summary' :
              isSound          ? 'Spectrogram' :
              signal.bands > 1 ? `${signal.bands} bands` :
                                 'Values'} at ${view.node}`);
  find('save-audio', HTMLElement).hidden =
      !state.hears_output && !(isSound && view.node === state.sink);
  drawGraph(graph, view.node, look);
}

/**
 * @param {string} node
 * @param {string} port
 */
function look(node, port = Object.keys(graph.nodes[node].outputs)[0] ?? '') {
  view = {...view, node, port};
  if (port === '' && node !== state.sink) transport.send({sink: node});
  controls.open(node);
  showView();
  refreshPicture();
  refreshResponse();
}

/** @type {(work: () => Promise<void>) => () => Promise<void>} */
const refresher = (work) =>
    coalesced(() => (state.mic ? work() : whileBusy(work())).catch(showMessage));

const refreshPicture = refresher(async () => {
  if (viewedSignal().rate === 0) {
    const {text} =
        await get(`summary?${new URLSearchParams({node: view.node, port: view.port, revision})}`);
    if (text) setText('summary', text);
    return;
  }
  // The first seconds of the microphone's history let the filters settle.
  const span = state.mic ? {from: 2, to: state.mic_seconds} : picture.span;
  const times = span && {from: String(span.from), to: String(span.to)};
  const found = await fetchPicture({...view, channel: String(view.channel), revision, ...times});
  if (!found) return;
  picture.draw(
      state.mic ?
          {...found, from: found.from - state.mic_seconds, to: found.to - state.mic_seconds} :
          found);
});

const refreshResponse = refresher(async () => {
  const measured =
      await get(`curves?${new URLSearchParams({node: view.node, port: view.port, revision})}`);
  response = measured.curves ? measured : null;
  redraw();
});

function redraw() {
  drawResponse(response);
  picture.draw(picture.picture);
}

const refreshGraph = refresher(async () => {
  const asked = state.revision;
  const [fresh, parameters] = await Promise.all([get('graph'), get('controls')]);
  revision = String(asked);
  graph = fresh;
  const node = graph.nodes[view.node];
  if (!node ||
      !(view.port === '' ? Object.keys(node.outputs).length === 0 : view.port in node.outputs)) {
    view = {node: state.sink, port: '', channel: 0};
  }
  controls.show(graph, parameters);
  showView();
});

const controls = new Controls(refreshGraph);

/** @param {?import('./api.js').State} before */
async function showState(before) {
  document.title = `${state.graph} · earflow`;
  if (state.graph !== before?.graph) view.node = '';
  if (state.graph !== before?.graph || state.revision !== before.revision) {
    setOptions(find('graphs', HTMLSelectElement), state.graphs, state.graphs.indexOf(state.graph));
  }
  setText('warnings', state.warnings.map((text) => `Warning: ${text}`).join('\n'));
  find('undo', HTMLButtonElement).disabled = !state.can_undo;
  if (JSON.stringify(state.audio) !== JSON.stringify(before?.audio)) {
    picture.span = null;
    if (state.audio.warning) showMessage(state.audio.warning);
  }
  if (before && state.messages !== before.messages)
    (state.message ? showMessage : hideMessage)(state.message);
  const position = transport.show(state);
  picture.showPosition(state.mic ? -Infinity : position);
  if (state.revision !== before?.revision || state.sink !== before.sink) {
    await refreshGraph();
    refreshResponse();
    refreshPicture();
  } else if (state.mic || before.mic) {
    refreshPicture();
  }
}

async function follow() {
  let pause = 60;
  try {
    const before = state;
    state = await get('state');
    if (state.process !== before.process) return location.reload();
    await showState(before);
  } catch (error) {
    showMessage(error);
    pause = 1000;
  }
  setTimeout(follow, pause);
}

/**
 * @param {string} route
 * @param {Blob|object} content
 */
async function ask(route, content) {
  await controls.flush();
  await whileBusy(put(route, content)).then(hideMessage, showMessage);
}

/** @param {File|undefined} file */
async function openAudio(file) {
  if (file && file.size > state.most_upload_bytes) {
    showMessage(`${file.name} is over the limit of ${state.most_upload_bytes / 2 ** 20} MiB.`);
  } else if (file) {
    await ask(`audio?name=${encodeURIComponent(file.name)}`, file);
  }
}

/**
 * The browser fetches it by itself, so that it need not fit in memory.
 * @param {string} route
 * @param {string} name
 */
async function download(route, name) {
  await controls.flush();
  make('a', {href: `api/${route}`, download: name}).click();
}

const chooser = find('file', HTMLInputElement);
chooser.onchange = () => openAudio(chooser.files?.[0]).finally(() => chooser.value = '');
find('choose', HTMLElement).onclick = () => chooser.click();
find('dismiss', HTMLElement).onclick = hideMessage;
find('undo', HTMLElement).onclick = () => ask('undo', {});
const graphs = find('graphs', HTMLSelectElement);
graphs.onchange = async () => {
  await ask('graph', {name: graphs.value});
  graphs.value = (await get('state')).graph;
};
const signals = find('signal', HTMLSelectElement);
signals.onchange = () =>
    look(choices()[signals.selectedIndex].node, choices()[signals.selectedIndex].port);
const channels = find('channel', HTMLSelectElement);
channels.onchange = () => {
  view.channel = channels.selectedIndex;
  refreshPicture();
};
const graphStem = () => state.graph.replace(/\.ya?ml$/, '');
find('save-graph', HTMLElement).onclick = () => download('graph.yaml', `${graphStem()}.yaml`);
find('save-audio', HTMLElement).onclick = () => download(
    `output.wav?node=${encodeURIComponent(state.sink)}`,
    `${state.audio.name.replace(/\.[^.]*$/, '')}-${graphStem()}.wav`);
document.onkeydown = (event) => {
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === 'text';
  if ((event.ctrlKey || event.metaKey) && event.key === 'z' && !isTyping && state.can_undo)
    ask('undo', {});
};
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle('dropping', event.type === 'dragover');
  if (event.type === 'drop') openAudio(event.dataTransfer?.files[0]);
};
window.onresize = redraw;

await showState(null);
follow();
