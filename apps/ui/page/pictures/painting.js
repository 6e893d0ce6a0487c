// A picture on a canvas: in colours, or as a line if it has one row.
import {clamp} from '../numbers.js';

import {columnsOf, columnWidth, placeOf, stretchOf, strongest} from './cells.js';
import {Plot, roundValues} from './plot.js';

/** @typedef {import('../state/renderings.js').Picture} Picture */

/** @type {(picture: Picture) => number} In pixels. It has the colour bar. */
export const rightMarginOf = ({rows}) => rows > 1 ? 64 : 10;

/**
 * @param {Picture} picture
 * @returns {import('./plot.js').Axis}
 */
function upwardAxis({rows, frequencies: centres, band_labels: given, low, high, unit}) {
  if (rows === 1) return {low, high, unit};
  if (centres.length > 0) return {low: centres[0], high: centres[rows - 1], unit: 'Hz', centres};
  const labels = Array.from({length: rows}, (_, row) => given[row] || String(row));
  return {low: 0, high: 1, unit: 'band', labels};
}

/**
 * Fills a box, pixel by pixel of the screen.
 * @param {Plot} plot
 * @param {{left: number, width: number}} box
 * @param {(pixels: Uint32Array, width: number, height: number) => void} paint From the top left.
 */
function fill({pen, top, height}, {left, width}, paint) {
  const [x, y, across, down] =
      [left, top, width, height].map((length) => Math.ceil(length * devicePixelRatio));
  const image = new ImageData(across, down);
  paint(new Uint32Array(image.data.buffer), across, down);
  pen.putImageData(image, x, y);
}

/**
 * @param {Plot} plot
 * @param {Picture} picture
 */
function drawColours(plot, picture) {
  const {values, rows, palette, low, high, unit} = picture;
  const colours = new Uint32Array(Uint8Array.from(palette.flatMap((rgb) => [...rgb, 255])).buffer);
  const colourOf = (/** @type {number} */ share) => colours[clamp(Math.round(255 * share), 0, 255)];
  /** @type {(pixels: number, size: number, count: number) => import('./cells.js').Stretch[]} */
  const stretches = (pixels, size, count) =>
      Array.from({length: pixels}, (_, i) => stretchOf(i / pixels, (i + 1) / pixels, size, count));
  fill(plot, plot, (pixels, width, height) => {
    const across = stretches(width, columnWidth(picture), columnsOf(picture));
    const down = stretches(height, 1 / rows, rows).reverse();
    down.forEach((line, y) => {
      if (String(line) === String(down[y - 1]))
        return pixels.copyWithin(y * width, (y - 1) * width, y * width);
      for (let x = 0; x < width; ++x)
        pixels[y * width + x] =
            colourOf((values[strongest(picture, across[x], line)] - low) / (high - low));
    });
  });

  const left = plot.left + plot.width + 10;
  fill(plot, {left, width: 10}, (pixels, width, height) => {
    for (let y = 0; y < height; ++y)
      pixels.fill(colourOf(1 - y / (height - 1)), y * width, (y + 1) * width);
  });
  for (const [value, text] of roundValues(low, high, 6))
    plot.label(text, left + 13, plot.top + plot.height * (high - value) / (high - low), 'left', 40);
  plot.label(unit || 'value', left, 6, 'left', 54);
}

/**
 * @param {Plot} plot
 * @param {Picture} picture
 */
function drawLine(plot, picture) {
  const {pen, left, width} = plot;
  const {values, low} = picture;
  const yOf = (/** @type {number} */ index) => plot.y(Math.max(values[index], low));
  pen.beginPath();
  pen.moveTo(left, yOf(0));
  values.forEach((_, i) => pen.lineTo(left + width * placeOf(picture, i).x, yOf(i)));
  pen.lineTo(left + width, yOf(values.length - 1));
  Object.assign(pen, {strokeStyle: '#ffb454', lineWidth: 1.5, lineJoin: 'round'});
  pen.stroke();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Picture} picture
 */
export function paintPicture(canvas, picture) {
  const time = {low: picture.from, high: picture.to, unit: 's'};
  const plot = new Plot(canvas, time, upwardAxis(picture), rightMarginOf(picture));
  (picture.rows > 1 ? drawColours : drawLine)(plot, picture);
  plot.drawAxes();
}
