// Where there is no device, the tab that pressed Play pulls the live engine's sound in short
// pieces.
import {request} from './api.js';

const leadSeconds = 0.16;

export class BrowserSound {
  /** @param {(problem: unknown) => void} onError */
  constructor(onError) {
    this.tab = crypto.randomUUID();
    this.onError = onError;
    /** @type {?AudioContext} */
    this.context = null;
    this.isPulling = false;
    this.nextFrame = 0;
  }

  /**
   * Browsers allow sound only in answer to a click or a key.
   * @param {number} rate
   */
  wake(rate) {
    if (this.context?.sampleRate !== rate) {
      this.context?.close();
      this.context = new AudioContext({sampleRate: rate});
      this.nextFrame = 0;
    }
    this.context.resume();
  }

  /** @returns {number} How much has been pulled and not yet heard. */
  secondsAhead() {
    const {context} = this;
    return context ? Math.max(this.nextFrame / context.sampleRate - context.currentTime, 0) : 0;
  }

  /** Goes on until the program has no more for this tab. */
  async pull() {
    const {context} = this;
    if (this.isPulling || !context) return;
    this.isPulling = true;
    try {
      while (context === this.context && await this.pullPiece(context)) {
        const spare = this.secondsAhead() - leadSeconds;
        if (spare > 0) await new Promise((resolve) => setTimeout(resolve, 1000 * spare));
      }
    } catch (error) {
      this.onError(error);
    }
    this.isPulling = false;
  }

  /**
   * @param {AudioContext} context
   * @returns {Promise<boolean>} Whether there was any.
   */
  async pullPiece(context) {
    const reply = await request('sound', {method: 'PUT', body: this.tab});
    // The first float is the count of the samples that follow.
    const samples = new Float32Array(await reply.arrayBuffer()).subarray(1);
    if (samples.length === 0) return false;
    const buffer = context.createBuffer(2, samples.length / 2, context.sampleRate);
    for (const channel of [0, 1]) {
      buffer.getChannelData(channel).set(samples.filter((_, i) => i % 2 === channel));
    }
    if (this.secondsAhead() === 0) {
      this.nextFrame = Math.ceil((context.currentTime + leadSeconds / 4) * context.sampleRate);
    }
    const source = new AudioBufferSourceNode(context, {buffer});
    source.connect(context.destination);
    source.start(this.nextFrame / context.sampleRate);
    this.nextFrame += buffer.length;
    return true;
  }
}
