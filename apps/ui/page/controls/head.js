// A head from above, with a sound to drag around it.
import {dragEvents, move, onArrows} from './handles.js';

const radius = 66;
const noseAndEars = 'M-7 -26L0 -37L7 -26Z M-25 -8a6 9 0 1 0 0 16Z M25 -8a6 9 0 1 1 0 16Z';

/** @type {import('./values.js').Control} */
export function head(key, {value}) {
  const azimuth = Number(value);
  const angle = azimuth * Math.PI / 180;
  const turnTo = (/** @type {number} */ degrees) => {
    const wrapped = 180 - (540 - Math.round(degrees)) % 360;
    if (wrapped !== azimuth) move(key, wrapped);
  };
  const sound = m('circle[r=9][role=slider][tabindex=0][aria-valuemin=-180][aria-valuemax=180]', {
    'cx': -radius * Math.sin(angle),
    'cy': -radius * Math.cos(angle),
    'aria-label': key,
    'aria-valuenow': azimuth,
    'aria-valuetext': `${Math.abs(azimuth)} degrees to the ${azimuth < 0 ? 'right' : 'left'}`,
    'onkeydown': onArrows((steps) => turnTo(azimuth + 5 * steps), false),
  });
  const events = dragEvents(({x, y}) => turnTo(Math.atan2(-x, -y) * 180 / Math.PI));
  return m('svg.head', {viewBox: '-120 -92 240 184', ...events}, [
    m('circle.orbit', {r: radius}),
    m('path.skin', {d: noseAndEars}),
    m('ellipse.skin', {rx: 25, ry: 29}),
    m('text', {y: -80}, 'front'),
    m('text', {y: 88}, 'behind'),
    m('text', {x: -94, y: 4}, 'left'),
    m('text', {x: 96, y: 4}, 'right'),
    sound,
  ]);
}
