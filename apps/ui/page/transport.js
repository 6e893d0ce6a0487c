import {put} from './api.js';
import {BrowserSound} from './browser_sound.js';
import {find, make, setText, showMessage, whileBusy} from './dom.js';

/** @typedef {import('./api.js').State} State */

/** @type {(seconds: number) => string} */
const clockText = (seconds) =>
    `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(1).padStart(4, '0')}`;

/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(id, HTMLButtonElement);

/**
 * @param {State} state
 * @returns {string}
 */
function whereText({device, device_note: note, hears_output: hearsOutput, mic, sink}) {
  if (mic) return `Listening through ${note}. Play sends it to the speakers: use headphones.`;
  const what = hearsOutput ?
      '' :
      `. The sink ${sink} gets no audio that can be played live, so you hear the input.`;
  return (device ? `The sound goes through the live engine on ${note}` :
                   'No audio device, so the browser plays the sound') +
      what;
}

/** The row with play, seek and the meters. It only shows and asks: the program holds the state. */
export class Transport {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.sound = new BrowserSound(showMessage);
    this.clippedAt = -Infinity;
    this.seek = find('seek', HTMLInputElement);
    button('play').onclick = () => {
      if (!this.state.device) this.sound.wake(this.state.rate);
      this.send({playing: !this.state.playing, tab: this.sound.tab});
    };
    button('stop').onclick = () => this.send({playing: false, position: 0});
    this.seek.oninput = () => this.send({position: this.seek.valueAsNumber});
    for (const name of /** @type {const} */ (['loop', 'bypass', 'mic'])) {
      button(name).onclick = () => this.send({[name]: !this.state[name]});
    }
  }

  /** @param {Partial<State>} wishes */
  send(wishes) {
    whileBusy(put('transport', wishes)).catch(showMessage);
  }

  /**
   * @param {State} state
   * @returns {number} The position that is being heard.
   */
  show(state) {
    this.state = state;
    const isOurs = state.playing && !state.device && state.tab === this.sound.tab;
    if (isOurs) this.sound.pull();
    const position = Math.max(state.position - (isOurs ? this.sound.secondsAhead() : 0), 0);

    setText('play', state.playing ? 'Pause' : 'Play');
    for (const name of /** @type {const} */ (['loop', 'bypass', 'mic']))
      button(name).ariaPressed = String(state[name]);
    button('mic').hidden = !state.may_listen;
    button('bypass').disabled = !state.hears_output;
    this.seek.disabled = button('loop').disabled = state.mic;
    this.seek.max = String(state.audio.seconds);
    if (!this.seek.matches(':active')) this.seek.valueAsNumber = position;
    this.seek.ariaValueText = `${position.toFixed(1)} seconds`;
    setText('audio-name', state.mic ? 'Microphone' : state.audio.name);
    setText('time', state.mic ? '' : `${clockText(position)} / ${clockText(state.audio.seconds)}`);
    setText('device', whereText(state));
    find('device', HTMLElement).title = state.device_note;
    setText(
        'load',
        `load ${Math.round(100 * state.load)}%, ${state.xruns} xrun${
            state.xruns === 1 ? '' : 's'}`);
    this.showLevels(state.peaks.length > 0 ? state.peaks : [0, 0]);
    return position;
  }

  /** @param {number[]} peaks */
  showLevels(peaks) {
    find('meters', HTMLElement).replaceChildren(...peaks.map((peak) => {
      const unlit = make('span', {});
      unlit.style.width = `${Math.min(Math.max(-20 * Math.log10(peak) / 0.6, 0), 100)}%`;
      return make('div', {}, unlit);
    }));
    if (peaks.some((peak) => peak > 1)) this.clippedAt = performance.now();
    find('clip', HTMLElement).classList.toggle('lit', performance.now() - this.clippedAt < 2000);
  }
}
