// Text only ever enters the page as text nodes, never as markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks #${id}`);
  return element;
}

/**
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  const element = find(id, Element);
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node|string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {unknown} problem */
export function showMessage(problem) {
  setText('message-text', problem instanceof Error ? problem.message : String(problem));
  find('message', HTMLElement).hidden = false;
}

export function hideMessage() {
  find('message', HTMLElement).hidden = true;
}

/**
 * @param {number} value
 * @returns {string} With a true minus sign.
 */
export function numberText(value) {
  return String(Number(value.toPrecision(4))).replace('-', '−');
}

/**
 * @param {number} hz
 * @returns {string} As in 570 or 1.17k.
 */
export function frequencyText(hz) {
  return hz < 1000 ? String(Math.round(hz)) : `${Number((hz / 1000).toPrecision(3))}k`;
}
