import {curves as rendering} from '../state/renderings.js';

import {canvasOf, Plot} from './plot.js';

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import('../state/renderings.js').Curves} measured
 */
function paintResponse(canvas, {frequencies, curves = []}) {
  const isBank = curves.length > 8;  // Too many to fill and to label.
  const highest = Math.max(0, ...curves.map((curve) => Math.max(...curve.magnitude_db)));
  // Sliders of 20 dB must not make the axis jump, so it grows in steps of 10 dB from 22 dB on.
  const top = Math.max(24, 24 + 10 * Math.ceil((highest - 22) / 10));
  const plot = new Plot(
      canvas, {low: 20, high: frequencies[frequencies.length - 1], unit: 'Hz', isLogarithmic: true},
      {low: isBank ? -60 : -24, high: top, unit: 'dB'}, 6);
  plot.drawAxes();

  const {pen} = plot;
  pen.rect(plot.left, plot.top, plot.width, plot.height);
  pen.clip();
  curves.forEach((curve, index) => {
    const hue = 34 + (isBank ? 260 * index / curves.length : 160 * index);
    pen.beginPath();
    frequencies.forEach((hz, i) => pen.lineTo(plot.x(hz), plot.y(curve.magnitude_db[i])));
    Object.assign(
        pen, {strokeStyle: `hsl(${hue} 100% 66%)`, lineWidth: isBank ? 1 : 2, lineJoin: 'round'});
    pen.stroke();
    if (isBank) return;
    pen.lineTo(plot.left + plot.width, plot.y(0));
    pen.lineTo(plot.left, plot.y(0));
    pen.fillStyle = `hsl(${hue} 100% 66% / 0.12)`;
    pen.fill();
    if (curves.length === 1) return;
    Object.assign(pen, {fillStyle: pen.strokeStyle, textAlign: 'left'});
    pen.fillText(curve.label, plot.left + 8, plot.top + 14 * (index + 1));
  });
}

/** @returns {View} Nothing where a response would mean nothing. */
export function responsePanel() {
  const measured = rendering.value;
  if (!measured?.curves) return null;
  const {frequencies, curves} = measured;
  const levels = [100, 1000, 3000].map((hz) => {
    const nearest = frequencies.findIndex((frequency) => frequency >= hz);
    return `${curves[0].magnitude_db.at(nearest)?.toFixed(1)} dB at ${hz} Hz`;
  });
  const label =
      `Frequency response with ${curves.length} curves. The first has ${levels.join(', ')}.`;
  return m(
      'section#response-panel', {class: rendering.isStale ? 'stale' : ''},
      m('.heading', m('h2', 'Frequency response', m('small', 'from the input to here'))),
      m('.stack',
        canvasOf({'id': 'response', 'role': 'img', 'aria-label': label}, measured, paintResponse)));
}
