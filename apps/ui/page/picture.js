// One signal over time: a cochleagram, a spectrogram or a line.
import {request} from './api.js';
import {clamp, find, frequencyText, make, numberText, setText} from './dom.js';
import {Plot, ticks} from './plot.js';

/**
 * @typedef {{from: number, to: number, seconds: number, column_seconds: number, rows: number,
 *     frequencies: number[], decibels: boolean, unit: string, band_labels: string[],
 *     low: number, high: number, peak: ?number,
 *     palette: number[][], values: Float32Array}} Picture
 */

/**
 * @param {Record<string, string>} query
 * @returns {Promise<?Picture>} Null if the graph has changed meanwhile.
 */
export async function fetchPicture(query) {
  const bytes = await (await request(`picture?${new URLSearchParams(query)}`)).arrayBuffer();
  const end = new Uint8Array(bytes).indexOf('\n'.charCodeAt(0));
  const facts = JSON.parse(new TextDecoder().decode(bytes.slice(0, end)));
  return facts.rows ? {...facts, values: new Float32Array(bytes.slice(end + 1))} : null;
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(column: number, row: number) => number[]} colourAt Rows count from the bottom.
 * @returns {HTMLCanvasElement}
 */
function paint(width, height, colourAt) {
  const image = new ImageData(width, height);
  image.data.fill(255);
  for (let i = 0; i < width * height; ++i) {
    image.data.set(colourAt(i % width, height - 1 - Math.floor(i / width)), 4 * i);
  }
  const canvas = make('canvas', {width, height});
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

/**
 * @param {Picture} picture
 * @returns {import('./plot.js').Axis}
 */
function upwardAxis({rows, frequencies: centres, low, high, unit}) {
  if (rows === 1) return {low, high, unit};
  if (centres.length === 0) return {low: -0.5, high: rows - 0.5, unit: 'band'};
  return {low: centres[0], high: centres[rows - 1], unit: 'Hz', centres};
}

/**
 * @param {Picture} picture
 * @param {number} index
 * @returns {string}
 */
function valueText(
    {from, column_seconds: step, rows, frequencies, decibels, unit, band_labels: labels, values},
    index) {
  const row = index % rows;
  const band = frequencies.length > 0 ? [`${Math.round(frequencies[row])} Hz`] :
      rows > 1                        ? [labels[row] || `band ${row}`] :
                                        [];
  const value =
      `${numberText(decibels ? Number(values[index].toFixed(1)) : values[index])} ${unit}`.trim();
  return [`${(from + Math.floor(index / rows) * step).toFixed(3)} s`, ...band, value].join(', ');
}

export class PictureView {
  /**
   * @param {(seconds: number) => void} onSeek
   * @param {() => void} onZoom
   */
  constructor(onSeek, onZoom) {
    this.canvas = find('picture', HTMLCanvasElement);
    this.onZoom = onZoom;
    /** @type {?Picture} */
    this.picture = null;
    /** @type {?Plot} */
    this.plot = null;
    /** @type {?{from: number, to: number}} The seconds that are wanted, or null for all. */
    this.span = null;
    this.probe = {x: 0.5, y: 0.5};

    this.canvas.onpointermove = (event) => this.moveProbe(this.shareOf(event));
    this.canvas.onpointerleave = this.canvas.onblur = () => this.hideProbe();
    this.canvas.onclick = (event) => onSeek(this.secondsAt(this.shareOf(event).x));
    this.canvas.onwheel = (event) => {
      if (!event.ctrlKey && document.activeElement !== this.canvas) return;  // The page scrolls.
      event.preventDefault();
      this.zoom(2 ** (event.deltaY / 300), this.shareOf(event).x, event.deltaX / 1000);
    };
    this.canvas.onkeydown = (event) => {
      const {x, y} = this.probe;
      const row = 1 / (this.picture?.rows ?? 1);
      const action = {
        'ArrowLeft': () => this.moveProbe({x: x - 0.01, y}),
        'ArrowRight': () => this.moveProbe({x: x + 0.01, y}),
        'ArrowUp': () => this.moveProbe({x, y: y + row}),
        'ArrowDown': () => this.moveProbe({x, y: y - row}),
        '+': () => this.zoom(0.5, x),
        '-': () => this.zoom(2, x),
        'Enter': () => onSeek(this.secondsAt(x)),
      }[event.key];
      if (action) event.preventDefault();
      action?.();
    };
    find('zoom-in', HTMLElement).onclick = () => this.zoom(0.5, 0.5);
    find('zoom-out', HTMLElement).onclick = () => this.zoom(2, 0.5);
    find('earlier', HTMLElement).onclick = () => this.zoom(1, 0, -0.5);
    find('later', HTMLElement).onclick = () => this.zoom(1, 0, 0.5);
  }

  /**
   * @param {MouseEvent} event
   * @returns {{x: number, y: number}} From 0 to 1 within the axes.
   */
  shareOf({offsetX, offsetY}) {
    const {left, top, width, height} = this.plot ?? {left: 0, top: 0, width: 1, height: 1};
    return {x: clamp((offsetX - left) / width, 0, 1), y: 1 - (offsetY - top) / height};
  }

  /**
   * @param {number} share
   * @returns {number}
   */
  secondsAt(share) {
    const {from, to} = this.picture ?? {from: 0, to: 0};
    return from + share * (to - from);
  }

  /**
   * @param {number} factor Below 1 to zoom in.
   * @param {number} about The share of the width that stays in place.
   * @param {number} shift In widths.
   */
  zoom(factor, about, shift = 0) {
    if (!this.picture) return;
    const {seconds} = this.picture;
    const {from, to} = this.span ?? {from: 0, to: seconds};
    const length = Math.min(Math.max((to - from) * factor, 0.05), seconds);
    const start = clamp(from + (to - from - length) * about + shift * length, 0, seconds - length);
    this.span = length < seconds ? {from: start, to: start + length} : null;
    this.onZoom();
  }

  /** @param {{x: number, y: number}} share */
  moveProbe({x, y}) {
    const {picture, plot} = this;
    this.probe = {x: clamp(x, 0, 0.9999), y: clamp(y, 0, 0.9999)};
    if (!picture || !plot || picture.values.length === 0) return;
    const column = Math.min(
        Math.floor((this.secondsAt(this.probe.x) - picture.from) / picture.column_seconds),
        picture.values.length / picture.rows - 1);
    setText(
        'readout',
        valueText(picture, column * picture.rows + Math.floor(this.probe.y * picture.rows)));
    const mark = find('probe', HTMLElement);
    mark.hidden = false;
    mark.style.left = `${plot.left + this.probe.x * plot.width}px`;
    mark.style.top = `${plot.top + (1 - this.probe.y) * plot.height}px`;
  }

  hideProbe() {
    setText('readout', '');
    find('probe', HTMLElement).hidden = true;
  }

  /** @param {?Picture} picture */
  draw(picture) {
    this.picture = picture;
    for (const id of ['zoom-out', 'earlier', 'later'])
      find(id, HTMLButtonElement).disabled = !this.span;
    if (!picture) return;
    const {from, to, values, rows, frequencies, peak} = picture;
    const plot = this.plot = new Plot(
        this.canvas, {low: from, high: to > from ? to : from + 1, unit: 's'}, upwardAxis(picture),
        rows > 1 ? 60 : 10);
    if (values.length > 0) (rows > 1 ? drawBands : drawLine)(plot, picture);
    plot.drawAxes();
    if (values.length === 0) plot.notice('There are no frames here.');

    const peakDb = Math.round(200 * Math.log10(peak ?? 0)) / 10;
    setText(
        'peak',
        peak === null  ? '' :
            peak === 0 ? 'silent' :
                         `peak ${numberText(peakDb)} dBFS${peak > 1 ? ', beyond full scale' : ''}`);
    const highest = values.reduce((best, value, i) => value > values[best] ? i : best, 0);
    const bands = frequencies.length > 1 ?
        ` and ${frequencyText(frequencies[0])} to ${frequencyText(frequencies[rows - 1])} Hz` :
        '';
    this.canvas.ariaLabel = `The signal from ${numberText(from)} to ${numberText(to)} s${bands}. ` +
        (values.length > 0 ? `It is highest at ${valueText(picture, highest)}. ` : '') +
        'Arrow keys read values, plus and minus zoom, and Enter plays from there.';
  }

  /** @param {number} seconds */
  showPosition(seconds) {
    const {plot} = this;
    const line = find('playhead', HTMLElement);
    line.hidden = !plot || seconds <= plot.xAxis.low || seconds > plot.xAxis.high;
    if (plot)
      Object.assign(
          line.style,
          {left: `${plot.x(seconds)}px`, top: `${plot.top}px`, height: `${plot.height}px`});
  }
}

/**
 * @param {Plot} plot
 * @param {Picture} picture
 */
function drawBands(plot, {values, rows, palette, low, high, unit}) {
  const image = paint(
      values.length / rows, rows,
      (column, row) => palette[clamp(
          Math.round(255 * (values[column * rows + row] - low) / (high - low)), 0, 255)]);
  plot.pen.imageSmoothingEnabled = rows > 40;
  plot.pen.drawImage(image, plot.left, plot.top, plot.width, plot.height);
  const bar = plot.left + plot.width + 10;
  plot.pen.drawImage(paint(1, 256, (_, row) => palette[row]), bar, plot.top, 10, plot.height);
  for (const [value, text] of ticks({low, high, unit: ''}, 6)) {
    plot.label(text, bar + 14, plot.top + plot.height * (high - value) / (high - low), 'left');
  }
  plot.label(unit || 'value', bar, 6, 'left');
}

/**
 * @param {Plot} plot
 * @param {Picture} picture
 */
function drawLine(plot, {values, from, column_seconds: step, low}) {
  const {pen} = plot;
  pen.beginPath();
  values.forEach((value, i) => pen.lineTo(plot.x(from + i * step), plot.y(Math.max(value, low))));
  Object.assign(pen, {strokeStyle: '#ffb454', lineWidth: 1.5, lineJoin: 'round'});
  pen.stroke();
}
