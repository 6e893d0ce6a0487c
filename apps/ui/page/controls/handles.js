// Dragging, and the arrow keys.
import {newGesture, setValue} from '../state/actions.js';

/** Lasts from one press of a pointer or a key to the next, so a drag or a held key is one undo. */
let gesture = newGesture();
document.addEventListener('pointerdown', () => gesture = newGesture(), {capture: true});
document.addEventListener(
    'keydown', ({repeat}) => repeat || (gesture = newGesture()), {capture: true});

/** @type {(key: string, value: import('../state/api.js').Value) => void} */
export const move = (key, value) => setValue(key, value, `${gesture} ${key}`);

/**
 * @param {(point: DOMPoint, isFirst: boolean) => void} onPoint In the drawing's own units.
 * @returns {Record<string, unknown>} Events that call it for as long as a pointer is down.
 */
export function dragEvents(onPoint) {
  const follow =
      (/** @type {PointerEvent} */ {type, currentTarget, pointerId, clientX, clientY}) => {
        const drawing = /** @type {SVGSVGElement} */ (currentTarget);
        const isFirst = type === 'pointerdown';
        if (isFirst) drawing.setPointerCapture(pointerId);
        if (!drawing.hasPointerCapture(pointerId)) return;
        onPoint(
            new DOMPoint(clientX, clientY).matrixTransform(drawing.getScreenCTM()?.inverse()),
            isFirst);
      };
  return {onpointerdown: follow, onpointermove: follow};
}

/**
 * @param {(steps: number) => void} onStep Gets a positive number for up.
 * @param {boolean} rightIsUp Whether right counts as up. Otherwise left does.
 * @returns {(event: KeyboardEvent) => void}
 */
export const onArrows = (onStep, rightIsUp = true) => (event) => {
  const right = rightIsUp ? 1 : -1;
  const steps = {
    ArrowUp: 1,
    ArrowDown: -1,
    ArrowRight: right,
    ArrowLeft: -right,
    PageUp: 5,
    PageDown: -5
  }[event.key];
  if (!steps) return;
  event.preventDefault();
  onStep(steps);
};
