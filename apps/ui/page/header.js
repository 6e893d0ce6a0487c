import {chooseGraph, download, moveTransport, showText, undoOrRedo} from './state/actions.js';
import {picture} from './state/renderings.js';
import {getsSummary, isSink, shownPlace, signalAt, sinks} from './state/signals.js';
import {playback, state} from './state/state.js';
import {audioChooser, dropdown, toggle} from './widgets.js';

/** @returns {View} */
function downloads() {
  const {name, audio, refusal} = state.model;
  const stem = name.replace(/\.ya?ml$/, '');
  const {sink} = playback();
  const signal = isSink(sink) ? signalAt({node: sink, port: ''}) : null;
  const hasAudio = signal?.bands === 1 && signal.rate >= 1000 && signal.kind !== 'level';
  const fails = refusal !== '' || (picture.error !== '' && shownPlace().node === sink);
  const saveAudio = () => download(
      `output.wav?node=${encodeURIComponent(sink)}`,
      `${audio.name.replace(/\.[^.]*$/, '')}-${stem}.wav`);
  return [
    hasAudio && m('button', {disabled: fails, onclick: saveAudio}, 'Download audio'),
    m('button', {onclick: () => download('graph.yaml', `${stem}.yaml`)}, 'Download graph'),
  ];
}

/** @returns {View} */
export function header() {
  const {name, graphs, graph, sources, can_undo: canUndo, can_redo: canRedo} = state.model;
  const {mic, may_listen: mayListen} = playback();
  const chooser = dropdown(
      'Graph', graphs, graphs.indexOf(state.wantedGraph || name), (i) => chooseGraph(graphs[i]));
  const buttons = [
    m('button', {disabled: !canUndo, onclick: () => undoOrRedo('undo')}, 'Undo'),
    m('button', {disabled: !canRedo, onclick: () => undoOrRedo('redo')}, 'Redo'),
    toggle('Edit text', state.showsText, showText),
    sources.length > 0 && audioChooser('Open audio…', ''),
    mayListen && toggle('Microphone', mic, (mic) => moveTransport({mic})),
    downloads(),
  ];
  return m(
      'header', m('img[src=icon.svg][alt=][width=32][height=32]'), m('h1', chooser),
      m('p#description', graph.description), m('.buttons', buttons));
}

/** @returns {string} */
function howToRead() {
  const shown = picture.value;
  if (!shown) return '.';
  if (shown.rows === 1) return ', with time running to the right.';
  const upward = shown.frequencies.length > 0 ? 'frequency runs' : 'the bands run';
  const more = shown.decibels ? 'louder' : 'a higher value';
  return `: time runs to the right, ${upward} upward, and brighter means ${more}.`;
}

/** @returns {View} One sentence for a newcomer. */
export function introduction() {
  const {name, sources, refusal} = state.model;
  const {node, port} = shownPlace();
  const graph = ['the graph ', m('b', name)];
  const source = sources.find((source) => source.node === node);
  const names = (source ? [source] : sources).map(({recording}) => recording.name);
  const audio = m('b', playback().mic ? 'the microphone' : [...new Set(names)].join(' and '));
  const input = sources.length > 0 ? [' of ', audio] : [];
  const maker = isSink(node) ? graph : ['the node ', m('b', node), ' of ', graph];
  const seen = source ? [audio, ' as it goes into ', graph] : ['what ', maker, ' makes', input];
  const sentence = () => {
    if (refusal) return ['You have opened ', graph, ', which does not take ', audio, ' yet.'];
    if (signalAt({node, port}).rate === 0) return ['The numbers are ', seen, '.'];
    if (picture.error) return ['There is no picture of ', seen, ', for the reason below.'];
    const numbers = sinks().some(getsSummary) ? 'The numbers are the results, and the' : 'The';
    return [numbers, ' picture shows ', seen, howToRead()];
  };
  return m('p#introduction', sentence());
}
