import {frequencyText, numberText} from './dom.js';

/**
 * An axis in Hz is logarithmic or, with `centres`, gives each of those bands the same room.
 * @typedef {{low: number, high: number, unit: string, centres?: number[]}} Axis
 */

/**
 * @param {Axis} axis
 * @param {number} value
 * @returns {number} From 0 to 1.
 */
function share({low, high, unit, centres}, value) {
  if (centres) {
    const above = Math.max(centres.findIndex((hz) => hz >= value), 1);
    const between =
        Math.log(value / centres[above - 1]) / Math.log(centres[above] / centres[above - 1]);
    return (above - 0.5 + (between || 0)) / centres.length;
  }
  return unit === 'Hz' ? Math.log(value / low) / Math.log(high / low) :
                         (value - low) / (high - low);
}

/**
 * @param {Axis} axis
 * @param {number} room How many labels fit.
 * @returns {[number, string][]}
 */
export function ticks({low, high, unit}, room) {
  if (unit === 'Hz') {
    const digits = room < 8 ? [1, 3] : [1, 2, 5];
    return [1, 10, 100, 1000, 10000]
        .flatMap((decade) => digits.map((digit) => digit * decade))
        .filter((hz) => hz >= low && hz <= high)
        .map((hz) => [hz, frequencyText(hz)]);
  }
  const least = (high - low) / room;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((digit) => digit * decade >= least) ?? 10);
  /** @type {[number, string][]} */
  const found = [];
  for (let i = Math.ceil(low / step); i * step <= high; ++i)
    found.push([i * step, numberText(i * step)]);
  return found;
}

/** A cleared canvas at the screen's resolution, with a frame for two axes. */
export class Plot {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Axis} x
   * @param {Axis} y
   * @param {number} rightMargin
   */
  constructor(canvas, x, y, rightMargin) {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.xAxis = x;
    this.yAxis = y;
    this.left = 40;
    this.top = 20;
    this.width = canvas.clientWidth - this.left - rightMargin;
    this.height = canvas.clientHeight - this.top - 20;
  }

  /** @param {number} value */
  x(value) {
    return this.left + this.width * share(this.xAxis, value);
  }

  /** @param {number} value */
  y(value) {
    return this.top + this.height * (1 - share(this.yAxis, value));
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} align
   */
  label(text, x, y, align) {
    Object.assign(
        this.pen, {font: '11px system-ui, sans-serif', fillStyle: '#98a1b2', textAlign: align});
    this.pen.fillText(text, x, y + 4);
  }

  /** @param {string} text */
  notice(text) {
    this.label(text, this.left + this.width / 2, this.top + this.height / 2, 'center');
  }

  drawAxes() {
    const bottom = this.top + this.height;
    const grid = () => this.pen.fillStyle = '#ffffff1c';
    for (const [value, text] of ticks(this.xAxis, this.width / 50)) {
      grid();
      this.pen.fillRect(Math.floor(this.x(value)), this.top, 1, this.height);
      if (this.x(value) < this.left + this.width - 20)
        this.label(text, this.x(value), bottom + 11, 'center');
    }
    let lastLabel = Infinity;
    for (const [value, text] of ticks(this.yAxis, this.height / 24)) {
      if (lastLabel - this.y(value) < 12) continue;
      lastLabel = this.y(value);
      grid();
      this.pen.fillRect(this.left, Math.floor(this.y(value)), this.width, 1);
      this.label(text, this.left - 5, this.y(value), 'right');
    }
    this.label(this.xAxis.unit, this.left + this.width + 4, bottom + 11, 'right');
    this.label(this.yAxis.unit, this.left - 5, 6, 'right');
  }
}
