// The row with play, seek and the meters.
import {clamp} from './numbers.js';
import {closeAudio, moveTransport, playOrPause} from './state/actions.js';
import {heardPosition} from './state/following.js';
import {playback, state} from './state/state.js';
import {audioChooser, toggle} from './widgets.js';

/** @type {(seconds: number) => string} */
function clockText(seconds) {
  const tenths = Math.round(10 * seconds);
  return `${Math.floor(tenths / 600)}:${(tenths % 600 / 10).toFixed(1).padStart(4, '0')}`;
}

/** @returns {string} */
function whereText() {
  const {device, device_note: note, hears_output: hearsOutput, mic, sink} = playback();
  if (mic) return `Listening through ${note}. Play sends it to the speakers: use headphones.`;
  const where = device ? `The sound goes to ${note}.` : 'No audio device, so the browser plays.';
  return hearsOutput ? `${where} You hear the output “${sink}”.` :
                       `${where} You hear the input, since the result cannot be played live.`;
}

/** @returns {View} */
function track() {
  const {name, seconds} = state.model.audio;
  const {mic} = playback();
  const position = heardPosition();
  const seek = m('input#seek[type=range][aria-label=Position][min=0][step=any]', {
    'max': seconds,
    'value': position,
    'disabled': mic,
    'aria-valuetext': `${position.toFixed(1)} seconds`,
    'oninput': (/** @type {{target: HTMLInputElement}} */ {target}) =>
        moveTransport({position: target.valueAsNumber}),
  });
  const time = mic ? '' : `${clockText(position)} / ${clockText(seconds)}`;
  const caption = m('div', m('span#audio-name', mic ? 'Microphone' : name), m('span#time', time));
  return m('.track', caption, seek);
}

/** @returns {View} */
function meters() {
  const dbPerPercent = 0.6;  // A bar spans 60 dB.
  const {peaks} = playback();
  const bars = (peaks.length > 0 ? peaks : [0, 0]).map((peak) => {
    const unlit = clamp(-20 * Math.log10(peak) / dbPerPercent, 0, 100);
    return m('div', m('span', {style: {width: `${unlit}%`}}));
  });
  const scale = ['−60', '−40', '−20', '0 dB'].map((text) => m('span', text));
  return m('.levels', m('#meters[role=img][aria-label=Output level]', bars), m('.scale', scale));
}

/** @returns {View} Where there are several, each can have a recording of its own. */
function sources() {
  const {sources} = state.model;
  return sources.length > 1 && m('#sources.buttons', sources.map(({node, recording, is_own}) => {
           const close = {
             'aria-label': `Close the recording for ${node}`,
             'onclick': () => closeAudio(node)
           };
           return m(
               '.source',
               audioChooser([m('b', node), ` ${recording.name}`, m('small', 'Open…')], node),
               is_own && m('button', close, '×'));
         }));
}

/** @returns {View} */
export function transportPanel() {
  const {playing, loop, bypass, mic, hears_output: hearsOutput, load, xruns, device_note: note} =
      playback();
  const disabled = state.model.refusal !== '';
  const buttons = [
    m('button.primary', {disabled, onclick: playOrPause}, playing ? 'Pause' : 'Play'),
    m('button', {onclick: () => moveTransport({playing: false, position: 0})}, 'Stop'),
    toggle('Loop', loop, (loop) => moveTransport({loop}), mic),
    toggle('Bypass', bypass, (bypass) => moveTransport({bypass}), !hearsOutput),
  ];
  const clips = (playing || mic) && performance.now() - state.clippedAt < 2000;
  const strain = [
    (playing || mic) && `processor load ${Math.round(100 * load)}%`,
    xruns > 0 && `${xruns} dropout${xruns === 1 ? '' : 's'}`,
  ];
  return m('section#transport[aria-label=Transport]', [
    m('.buttons', buttons),
    track(),
    meters(),
    m('output#clip', {class: clips ? 'lit' : ''}, 'Clipping'),
    m('p#device', {title: note}, whereText(), m('small', strain.filter(Boolean).join(', '))),
    sources(),
  ]);
}
