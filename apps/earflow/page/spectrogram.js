import {find, make, numberText, setText} from './dom.js';
import {Plot, ticks} from './plot.js';

/**
 * @typedef {{seconds: number, low_hz: number, high_hz: number, floor_db: number, peak: number,
 *     rows: number, columns: number, palette: number[][], levels: string}} Picture
 */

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

export class SpectrogramView {
  /** @param {(seconds: number) => void} onSeek */
  constructor(onSeek) {
    this.canvas = find('spectrogram', HTMLCanvasElement);
    this.plot = this.draw(null);
    this.canvas.onclick = ({offsetX}) => {
      const share = (offsetX - this.plot.left) / this.plot.width;
      if (share >= 0 && share <= 1) onSeek(share * this.plot.xAxis.high);
    };
  }

  /**
   * @param {?Picture} picture
   * @returns {Plot}
   */
  draw(picture) {
    const plot = this.plot = new Plot(
        this.canvas, {low: 0, high: picture?.seconds || 10, unit: 's'},
        {low: picture?.low_hz ?? 40, high: picture?.high_hz ?? 20000, unit: 'Hz'}, 56);
    if (picture) {
      const {rows, columns, palette, levels} = picture;
      const image = paint(columns, rows, (column, row) => {
        const at = 2 * (column * rows + row);
        return palette[parseInt(levels.slice(at, at + 2), 16)];
      });
      plot.pen.drawImage(image, plot.left, plot.top, plot.width, plot.height);

      const bar = plot.left + plot.width + 10;
      plot.pen.drawImage(paint(1, 256, (_, row) => palette[row]), bar, plot.top, 10, plot.height);
      for (const [db, text] of ticks({low: picture.floor_db, high: 0, unit: 'dB'}, 6)) {
        plot.label(text, bar + 14, plot.top + plot.height * db / picture.floor_db, 'left');
      }
      plot.label('dBFS', bar, 6, 'left');
      const peakDb = Math.round(200 * Math.log10(picture.peak)) / 10;
      setText(
          'peak',
          `peak ${numberText(peakDb)} dBFS${picture.peak > 1 ? ', beyond full scale' : ''}`);
    }
    plot.drawAxes();
    if (!picture) plot.notice('No audio yet');
    return plot;
  }

  /** @param {number} seconds */
  showPosition(seconds) {
    const {plot} = this;
    const line = find('playhead', HTMLElement);
    line.hidden = seconds <= 0 || seconds > plot.xAxis.high;
    Object.assign(
        line.style,
        {left: `${plot.x(seconds)}px`, top: `${plot.top}px`, height: `${plot.height}px`});
  }
}
