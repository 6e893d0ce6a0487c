import {find, make, setText, showMessage} from './dom.js';
import {BrowserPlayer, DevicePlayer} from './players.js';

/** @typedef {import('./api.js').Status} Status */

/** @type {(seconds: number) => string} */
const clockText = (seconds) =>
    `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(1).padStart(4, '0')}`;
/** @type {(id: string) => HTMLButtonElement} */
const button = (id) => find(id, HTMLButtonElement);

/** The row with play, seek, the meters and the clipping light. */
export class Transport {
  constructor() {
    /** @type {DevicePlayer|BrowserPlayer|null} */
    this.player = null;
    this.playing = false;
    this.switches = {loop: false, bypass: false};
    /** @type {number[]} */
    this.levelsDb = [];
    this.clippedAt = -Infinity;
    this.seek = find('seek', HTMLInputElement);

    button('play').onclick = () => this.send({playing: !this.playing});
    button('stop').onclick = () => this.send({playing: false, position: 0});
    this.seek.oninput = () => this.send({position: this.seek.valueAsNumber});
    for (const name of /** @type {const} */ (['loop', 'bypass'])) {
      button(name).onclick = () => {
        this.switches[name] = !this.switches[name];
        button(name).ariaPressed = String(this.switches[name]);
        this.send({});
      };
    }
  }

  /** @param {import('./players.js').Wishes} wishes */
  send(wishes) {
    this.player?.set({...this.switches, ...wishes}).catch(showMessage);
  }

  /**
   * Starts over, for new audio or another way of playing it.
   * @param {Status} status
   */
  restart({audio, playable, device, device_note: note}) {
    this.player?.close();
    this.player = !audio || !playable ? null : device ? new DevicePlayer() : new BrowserPlayer();
    for (const control of [button('play'), button('stop'), this.seek])
      control.disabled = !this.player;
    this.seek.max = String(audio?.seconds ?? 0);
    if (audio) setText('audio-name', audio.name);
    const where = device ? `Playing through the live engine on ${note}` :
                           `No audio device, so the browser plays the processed audio (${note})`;
    setText(
        'device',
        playable ? where : 'The output is not plain audio, so it can be seen but not played.');
  }

  /**
   * @param {Status} status
   * @returns {Promise<number>} The position.
   */
  async update(status) {
    const {playing, position, peaks} =
        await this.player?.read(status) ?? {playing: false, position: 0, peaks: []};
    this.playing = playing;
    setText('play', playing ? 'Pause' : 'Play');
    setText(
        'time', status.audio ? `${clockText(position)} / ${clockText(status.audio.seconds)}` : '');
    if (!this.seek.matches(':active')) this.seek.valueAsNumber = position;
    this.showLevels(peaks.length > 0 ? peaks : [0, 0]);
    return position;
  }

  /** @param {number[]} peaks */
  showLevels(peaks) {
    this.levelsDb =
        peaks.map((peak, c) => Math.max(20 * Math.log10(peak), (this.levelsDb[c] ?? -60) - 2, -60));
    find('meters', HTMLElement).replaceChildren(...this.levelsDb.map((db) => {
      const unlit = make('span', {});
      unlit.style.width = `${Math.max(-db / 0.6, 0)}%`;
      return make('div', {}, unlit);
    }));
    if (peaks.some((peak) => peak > 1)) this.clippedAt = performance.now();
    find('clip', HTMLElement).classList.toggle('lit', performance.now() - this.clippedAt < 2000);
  }
}
