// Two ways to make the sound, behind one face.
import {get, put, request} from './api.js';

/**
 * @typedef {{playing?: boolean, position?: number, loop?: boolean, bypass?: boolean}} Wishes
 * @typedef {{playing: boolean, position: number, peaks: number[]}} Reading
 * @typedef {import('./api.js').Status} Status
 */

/** Steers the program's live engine. */
export class DevicePlayer {
  /** @param {Wishes} wishes */
  async set(wishes) {
    await put('transport', wishes);
  }

  /** The engine has the new values already. */
  async refresh() {}

  /**
   * @param {Status} status
   * @returns {Promise<Reading>}
   */
  async read({playing, position}) {
    return {playing, position, peaks: (await get('meters')).output_peaks};
  }

  close() {}
}

const fadeSeconds = 0.03;

/** Plays what the program has processed, where there is no device. */
export class BrowserPlayer {
  constructor() {
    this.context = new AudioContext();
    this.output = new GainNode(this.context, {channelCount: 2, channelCountMode: 'explicit'});
    const splitter = this.output.connect(this.context.createChannelSplitter(2));
    this.output.connect(this.context.destination);
    this.analysers = [0, 1].map((channel) => {
      const analyser = new AnalyserNode(this.context, {fftSize: 4096});
      splitter.connect(analyser, channel);
      return analyser;
    });
    this.state = {playing: false, position: 0, loop: false, bypass: false};
    /** @type {Map<string, Promise<AudioBuffer>>} */
    this.buffers = new Map();
    /** @type {?{source: AudioBufferSourceNode, gain: GainNode, origin: number, seconds: number}} */
    this.voice = null;
    this.turn = 0;
  }

  /** @returns {number} */
  position() {
    if (!this.voice) return this.state.position;
    return (this.context.currentTime - this.voice.origin) % this.voice.seconds;
  }

  /** @returns {Promise<AudioBuffer>} */
  buffer() {
    const route = this.state.bypass ? 'input.wav' : 'output.wav';
    const buffer = this.buffers.get(route) ??
        request(route).then(
            async (reply) => this.context.decodeAudioData(await reply.arrayBuffer()));
    this.buffers.set(route, buffer);
    return buffer;
  }

  /**
   * Every change is a short fade from the voice that plays to a new one.
   * @param {Wishes} wishes
   */
  async set(wishes) {
    Object.assign(this.state, wishes);
    if (wishes.position !== undefined || !this.state.playing) this.release(wishes.position);
    if (!this.state.playing) return;
    const turn = ++this.turn;
    const [buffer] = await Promise.all([this.buffer(), this.context.resume()]);
    if (turn !== this.turn || !this.state.playing) return;

    this.release();
    const now = this.context.currentTime;
    const source = new AudioBufferSourceNode(this.context, {buffer, loop: this.state.loop});
    const gain = new GainNode(this.context);
    gain.gain.setValueAtTime(0, now).linearRampToValueAtTime(1, now + fadeSeconds);
    source.connect(gain).connect(this.output);
    source.onended = () => {
      if (this.voice?.source === source) this.set({playing: false, position: 0});
    };
    source.start(now, this.state.position);
    this.voice = {source, gain, origin: now - this.state.position, seconds: buffer.duration};
  }

  /** @param {number} [position] Where to go on from. */
  release(position = this.position()) {
    const now = this.context.currentTime;
    this.voice?.gain.gain.setValueAtTime(1, now).linearRampToValueAtTime(0, now + fadeSeconds);
    this.voice?.source.stop(now + fadeSeconds);
    this.voice = null;
    this.state.position = position;
  }

  /** The graph's values have changed. */
  async refresh() {
    this.buffers.delete('output.wav');
    await this.set({});
  }

  /** @returns {Promise<Reading>} */
  async read() {
    const samples = new Float32Array(4096);
    const peaks = this.analysers.map((analyser) => {
      analyser.getFloatTimeDomainData(samples);
      return samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
    });
    return {playing: this.state.playing, position: this.position(), peaks};
  }

  close() {
    this.context.close();
  }
}
