import {coalesced, get, put, request} from './api.js';
import {buildControls} from './controls.js';
import {find, hideMessage, make, setText, showMessage} from './dom.js';
import {drawGraph} from './graph.js';
import {drawResponse} from './response.js';
import {SpectrogramView} from './spectrogram.js';
import {Transport} from './transport.js';

const transport = new Transport();
const spectrogram = new SpectrogramView((position) => transport.send({position}));

/** @type {import('./api.js').Status} */
let status = await get('status');
/** @type {import('./response.js').Measured|string} */
let response = '';
/** @type {?import('./spectrogram.js').Picture} */
let picture = null;
/** @type {Record<string, import('./api.js').Value>} */
let unsent = {};

const refreshResponse = coalesced(async () => {
  response = await get('response').catch((error) => `No response: ${error.message}`);
  drawResponse(response);
});

const refreshOutput = coalesced(async () => {
  if (!status.audio) return;
  [picture] = await Promise.all([get('spectrogram'), transport.player?.refresh()]);
  spectrogram.draw(picture);
});

function refreshViews() {
  Promise.all([refreshResponse(), refreshOutput()]).catch(showMessage);
}

const sendChanges = coalesced(async () => {
  const changes = unsent;
  unsent = {};
  if (Object.keys(changes).length === 0) return;
  try {
    await put('parameters', changes);
    refreshViews();
  } catch (error) {
    showMessage(error);
    await showControls();
  }
});

async function showControls() {
  buildControls(await get('parameters'), (key, value) => {
    unsent[key] = value;
    sendChanges().catch(showMessage);
  });
}

async function showAll() {
  document.title = `${status.graph} · earflow`;
  setText('title', status.graph);
  find('save-audio', HTMLButtonElement).disabled = !status.audio;
  if (status.audio?.warning) showMessage(status.audio.warning);
  transport.restart(status);
  refreshViews();
  drawGraph(await get('graph'));
  await showControls();
}

/** @param {File|undefined} file */
async function openAudio(file) {
  if (!file) return;
  if (file.size > status.most_upload_bytes) {
    throw new Error(`${file.name} is over the limit of ${status.most_upload_bytes / 2 ** 20} MiB.`);
  }
  status = await put(`audio?name=${encodeURIComponent(file.name)}`, file);
  hideMessage();
  await showAll();
}

/**
 * @param {string} route
 * @param {string} name
 */
async function download(route, name) {
  await sendChanges();
  const href = URL.createObjectURL(await (await request(route)).blob());
  make('a', {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function follow() {
  let pause = 60;
  try {
    const hadDevice = status.device;
    status = await get('status');
    if (status.device !== hadDevice) transport.restart(status);
    spectrogram.showPosition(await transport.update(status));
  } catch (error) {
    showMessage(error);
    pause = 2000;
  }
  setTimeout(follow, pause);
}

const chooser = find('file', HTMLInputElement);
chooser.onchange = () =>
    openAudio(chooser.files?.[0]).catch(showMessage).finally(() => chooser.value = '');
find('choose', HTMLElement).onclick = () => chooser.click();
find('dismiss', HTMLElement).onclick = hideMessage;
find('save-graph', HTMLElement).onclick = () =>
    download('graph.yaml', `${status.graph}.yaml`).catch(showMessage);
find('save-audio', HTMLElement).onclick = () => {
  const stem = status.audio?.name.replace(/\.[^.]*$/, '');
  download('output.wav', `${stem}-${status.graph}.wav`).catch(showMessage);
};
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle('dropping', event.type === 'dragover');
  if (event.type === 'drop') openAudio(event.dataTransfer?.files[0]).catch(showMessage);
};
window.onresize = () => {
  drawResponse(response);
  spectrogram.draw(picture);
};

await showAll().catch(showMessage);
follow();
