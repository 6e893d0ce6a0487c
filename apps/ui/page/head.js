// A head from above, with a sound to drag around it.
import {setAttributes, shape} from './dom.js';
import {followArrows, followDrags} from './handles.js';

const radius = 66;

/**
 * @param {string} key
 * @param {import('./values.js').OnChange} onChange
 * @returns {import('./values.js').Control}
 */
export function headControl(key, onChange) {
  let azimuth = 0;
  const turnTo = (/** @type {number} */ degrees) => {
    const wrapped = 180 - (540 - Math.round(degrees)) % 360;
    if (wrapped !== azimuth) onChange(wrapped);
  };
  const sound = shape('circle', {
    'r': 9,
    'role': 'slider',
    'tabindex': 0,
    'aria-label': key,
    'aria-valuemin': -180,
    'aria-valuemax': 180
  });
  const element = shape(
      'svg', {viewBox: '-120 -92 240 184', class: 'head'},
      shape('circle', {r: radius, class: 'orbit'}), shape('path', {
        d: 'M-7 -26L0 -37L7 -26Z M-25 -8a6 9 0 1 0 0 16Z M25 -8a6 9 0 1 1 0 16Z',
        class: 'skin'
      }),
      shape('ellipse', {rx: 25, ry: 29, class: 'skin'}), shape('text', {y: -80}, 'front'),
      shape('text', {y: 88}, 'behind'), shape('text', {x: -94, y: 4}, 'left'),
      shape('text', {x: 96, y: 4}, 'right'), sound);
  followDrags(element, ({x, y}) => turnTo(Math.atan2(-x, -y) * 180 / Math.PI));
  followArrows(sound, (steps) => turnTo(azimuth + 5 * steps), false);
  return {
    element,
    show: (value) => {
      azimuth = Number(value);
      const angle = azimuth * Math.PI / 180;
      setAttributes(sound, {
        'cx': -radius * Math.sin(angle),
        'cy': -radius * Math.cos(angle),
        'aria-valuenow': azimuth,
        'aria-valuetext': `${Math.abs(azimuth)} degrees to the ${azimuth < 0 ? 'right' : 'left'}`,
      });
    },
  };
}
