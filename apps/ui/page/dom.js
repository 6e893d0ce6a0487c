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

/**
 * @param {string} tag
 * @param {Record<string, string|number>} attributes
 * @param {...(Node|string)} children
 * @returns {SVGElement}
 */
export function shape(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @param {Element} element
 * @param {Record<string, string|number>} attributes
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/**
 * Leaves an open list alone unless its options have changed.
 * @param {HTMLSelectElement} select
 * @param {string[]} labels
 * @param {number} chosen
 */
export function setOptions(select, labels, chosen) {
  if (String([...select.options].map((option) => option.text)) !== String(labels)) {
    select.replaceChildren(...labels.map((label) => make('option', {}, label)));
  }
  if (select.selectedIndex !== chosen) select.selectedIndex = chosen;
}

let works = 0;

/**
 * Shows that the page is busy, if the work takes long enough to notice.
 * @template T
 * @param {Promise<T>} work
 * @returns {Promise<T>}
 */
export async function whileBusy(work) {
  const sign = find('busy', HTMLElement);
  const timer = setTimeout(() => sign.hidden = false, 250);
  document.body.ariaBusy = String(++works > 0);
  try {
    return await work;
  } finally {
    clearTimeout(timer);
    document.body.ariaBusy = String(--works > 0);
    if (works === 0) sign.hidden = true;
  }
}

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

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
