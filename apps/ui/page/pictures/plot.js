import {decimalsFor, fixedText, frequencyText, numberText, withTrueMinus} from '../numbers.js';

/**
 * An axis in Hz is logarithmic. One with `centres` or `labels` gives each band the same room.
 * @typedef {{low: number, high: number, unit: string, centres?: number[], labels?: string[],
 *     isLogarithmic?: boolean}} Axis
 * @typedef {[number, string]} Tick A place on the axis from 0 to 1, and its label.
 */

/** Around the frame, in pixels. */
export const margins = {
  left: 48,
  top: 22,
  bottom: 20
};

/**
 * @param {Axis} axis
 * @param {number} value
 * @returns {number} From 0 to 1.
 */
function share({low, high, centres, isLogarithmic}, value) {
  if (centres) {
    const above = Math.max(centres.findIndex((hz) => hz >= value), 1);
    const between =
        Math.log(value / centres[above - 1]) / Math.log(centres[above] / centres[above - 1]);
    return (above - 0.5 + (between || 0)) / centres.length;
  }
  return isLogarithmic ? Math.log(value / low) / Math.log(high / low) :
                         (value - low) / (high - low);
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} room How many labels fit.
 * @returns {[number, string][]} Round values, each with as many digits as set it apart.
 */
export function roundValues(low, high, room) {
  const least = (high - low) / room;
  if (!(least > 0 && Number.isFinite(least))) return [];
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((digit) => digit * decade >= least) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const isExtreme = Math.max(-low, high) < 1e-3 || step >= 1e5;
  const text = (/** @type {number} */ value) => isExtreme && value !== 0 ?
      withTrueMinus(Number(value.toPrecision(9)).toExponential()) :
      fixedText(value, decimalsFor(step));
  return Array
      .from({length: Math.floor(high / step + 1e-9) - first + 1}, (_, i) => (first + i) * step)
      .map((value) => [value, text(value)]);
}

/**
 * @param {Axis} axis
 * @param {number} room
 * @returns {Tick[]}
 */
function ticks(axis, room) {
  const {low, high, centres, isLogarithmic} = axis;
  if (centres || isLogarithmic) {
    const digits = room < 8 ? [1, 3] : [1, 2, 5];
    const round = [1, 10, 100, 1000, 10000, 100000]
                      .flatMap((decade) => digits.map((digit) => digit * decade))
                      .filter((hz) => hz >= low && hz <= high);
    if (!centres || (round.length > 2 && centres.length > room))
      return round.map((hz) => [share(axis, hz), frequencyText(hz)]);
  }
  const labels = centres?.map(frequencyText) ?? axis.labels;
  if (!labels)
    return roundValues(low, high, room).map(([value, text]) => [share(axis, value), text]);
  /** @type {Tick[]} */
  const all = labels.map((label, band) => [(band + 0.5) / labels.length, label]);
  return all.filter((_, band) => band % Math.ceil(labels.length / room) === 0);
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
    this.left = margins.left;
    this.top = margins.top;
    this.width = Math.max(canvas.clientWidth - this.left - rightMargin, 1);
    this.height = Math.max(canvas.clientHeight - this.top - margins.bottom, 1);
  }

  /** @type {(value: number) => number} */
  x = (value) => this.left + this.width * share(this.xAxis, value);

  /** @type {(value: number) => number} */
  y = (value) => this.top + this.height * (1 - share(this.yAxis, value));

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} textAlign
   * @param {number} [room] It is squeezed into so many pixels.
   */
  label(text, x, y, textAlign, room) {
    Object.assign(this.pen, {font: '11px system-ui, sans-serif', fillStyle: '#98a1b2', textAlign});
    this.pen.fillText(text, x, y + 4, room);
  }

  /** @param {[number, number, number, number]} box */
  #gridLine(...box) {
    this.pen.fillStyle = '#ffffff1c';
    this.pen.fillRect(...box);
  }

  drawAxes() {
    const {left, top, width, height, xAxis, yAxis} = this;
    const digits = numberText(xAxis.high, 9).split('.')[0].length +
        (xAxis.isLogarithmic ? -2 : decimalsFor((xAxis.high - xAxis.low) / 10));
    for (const [place, text] of ticks(xAxis, width / (30 + 7 * digits))) {
      const x = left + width * place;
      this.#gridLine(Math.floor(x), top, 1, height);
      if (x < left + width - 16 - 3 * text.length) this.label(text, x, top + height + 11, 'center');
    }
    let lastLabel = Infinity;
    for (const [place, text] of ticks(yAxis, height / 22)) {
      const y = top + height * (1 - place);
      if (lastLabel - y < 12) continue;
      lastLabel = y;
      if (!yAxis.labels && !yAxis.centres) this.#gridLine(left, Math.floor(y), width, 1);
      this.#gridLine(left - 3, Math.floor(y), 3, 1);
      this.label(text, left - 5, y, 'right', left - 5);
    }
    this.label(xAxis.unit, left + width + 4, top + height + 11, 'right');
    this.label(yAxis.unit, left - 5, 6, 'right', left - 5);
  }
}

/** @type {WeakMap<Element, {content: unknown, size: string}>} */
const painted = new WeakMap();

/**
 * A canvas that is painted again only for other content, or another size.
 * @template T
 * @param {Record<string, unknown>} attributes
 * @param {T} content
 * @param {(canvas: HTMLCanvasElement, content: T) => void} paint
 * @returns {View}
 */
export function canvasOf(attributes, content, paint) {
  const onupdate = (/** @type {{dom: Element}} */ {dom}) => {
    const size = String([dom.clientWidth, dom.clientHeight, devicePixelRatio]);
    const last = painted.get(dom);
    if (last?.content === content && last?.size === size) return;
    painted.set(dom, {content, size});
    paint(/** @type {HTMLCanvasElement} */ (dom), content);
  };
  return m('canvas', {...attributes, oncreate: onupdate, onupdate});
}
