// Points in a drawing that can be dragged, or moved with the arrow keys.

/**
 * Calls `onPoint` in the drawing's own units, for as long as a pointer is down in it.
 * @param {SVGElement} drawing
 * @param {(point: DOMPoint, isFirst: boolean) => void} onPoint
 */
export function followDrags(drawing, onPoint) {
  drawing.onpointerdown = drawing.onpointermove = (event) => {
    const isFirst = event.type === 'pointerdown';
    if (isFirst) drawing.setPointerCapture(event.pointerId);
    if (!drawing.hasPointerCapture(event.pointerId) || !(drawing instanceof SVGSVGElement)) return;
    onPoint(
        new DOMPoint(event.clientX, event.clientY)
            .matrixTransform(drawing.getScreenCTM()?.inverse()),
        isFirst);
  };
}

/**
 * @param {SVGElement} handle
 * @param {(steps: number) => void} onStep Positive for up and left or right, as `rightIsUp` says.
 * @param {boolean} rightIsUp
 */
export function followArrows(handle, onStep, rightIsUp = true) {
  const right = rightIsUp ? 1 : -1;
  handle.onkeydown = (event) => {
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
}
