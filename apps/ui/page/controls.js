// A card for each node, with its parameters and what it has designed.
import {coalesced, put} from './api.js';
import {find, make, numberText, whileBusy} from './dom.js';
import {handleKind, ParameterRow} from './parameter.js';

/**
 * @typedef {import('./api.js').Graph} Graph
 * @typedef {import('./api.js').Parameter} Parameter
 * @typedef {import('./api.js').Value} Value
 */

/**
 * @param {unknown} found
 * @returns {string}
 */
function findingText(found) {
  if (typeof found === 'number') return numberText(found);
  if (!Array.isArray(found)) return String(found);
  if (Array.isArray(found[0])) return `${found.flat(3).length} numbers`;
  const words = found.map(findingText);
  return (words.length > 12 ? [...words.slice(0, 4), '…', words.at(-1)] : words).join(', ');
}

/** @type {(key: string) => string} The node or included graph, and "" for the graph itself. */
const ownerOf = (key) => key.slice(0, Math.max(key.lastIndexOf('.'), 0));

/**
 * A graph's parameter is drawn like the first that it feeds.
 * @param {string} key
 * @param {Record<string, Parameter>} parameters
 * @returns {string} That of a node, if there is one.
 */
function fedKey(key, parameters) {
  const next = parameters[key].feeds?.find((fed) => fed in parameters);
  return next ? fedKey(next, parameters) : key;
}

/** @type {(signal: import('./api.js').Signal) => string} */
function signalText({rate, channels, bands, kind, unit}) {
  const meaning = [{power: 'powers', level: 'levels'}[kind], unit && `in ${unit}`].filter(Boolean);
  const pace = rate > 0 ? `${numberText(rate / 1000)} kHz` : 'a summary';
  return `${pace}, ${channels} × ${bands} (channels × bands)${
      meaning.length > 0 ? `, ${meaning.join(' ')}` : ''}`;
}

/** @type {(node: import('./api.js').GraphNode) => boolean} */
const isEnd = ({inputs, outputs, type}) =>
    inputs.length === 0 ? type === 'source' : Object.keys(outputs).length === 0;

/** @type {import('./api.js').GraphNode} */
const noNode = {
  type: '',
  inputs: [],
  outputs: {},
  report: {}
};

export class Controls {
  /** @param {() => Promise<void>} refresh Shows the program's values anew. */
  constructor(refresh) {
    /** @type {Map<string, {row: ParameterRow, form: string}>} */
    this.rows = new Map();
    /** @type {Map<string, {card: HTMLElement, more: HTMLDetailsElement, report: HTMLElement}>} */
    this.cards = new Map();
    this.layout = '';
    /** @type {Map<string, Value|undefined>} With undefined, it is to be reset. */
    this.unsent = new Map();
    /** @type {?string} */
    this.sending = null;
    /** Resolves once the program has all that was changed here. */
    this.flush = coalesced(async () => {
      if (this.unsent.size === 0) return;
      for (const [key, value] of this.unsent) {
        this.unsent.delete(key);
        this.sending = key;
        const refusal =
            await whileBusy(
                value === undefined ? put('reset', {name: key}) : put('parameters', {[key]: value}))
                .then(() => '', (error) => error.message);
        this.rows.get(key)?.row.refuse(refusal);
      }
      this.sending = null;
      await refresh();
    });
  }

  /**
   * What is there is kept where it can be, so that a slider is not taken from under the pointer.
   * @param {Graph} graph
   * @param {Record<string, Parameter>} parameters
   */
  show(graph, parameters) {
    const layout = JSON.stringify([graph.description, Object.keys(parameters)]);
    const isNew = layout !== this.layout;
    if (isNew) this.buildCards(graph, parameters);
    this.layout = layout;
    for (const [key, parameter] of Object.entries(parameters)) {
      const fed = fedKey(key, parameters);
      const node = graph.nodes[ownerOf(fed)] ?? noNode;
      if (!this.unsent.has(key) && this.sending !== key)
        this.showRow(key, parameter, node, handleKind(fed, parameter, node));
    }
    for (const [name, {card, report}] of this.cards) {
      const node = graph.nodes[name] ?? noNode;
      const facts =
          Object.entries(node.outputs).map(([port, signal]) => [port, signalText(signal)]);
      const findings = Object.entries(node.report).map(([key, found]) => [key, findingText(found)]);
      report.replaceChildren(...[...facts, ...findings].flatMap(
          ([key, text]) => [make('dt', {}, key), make('dd', {}, text)]));
      card.classList.toggle('wide', card.querySelectorAll(':scope > .parameter .fader').length > 8);
      card.classList.toggle('plain', !card.querySelector(':scope > .parameter'));
      card.classList.toggle(
          'main', Boolean(card.querySelector(':scope > .parameter :is(svg, .fader)')));
    }
    if (isNew && !document.querySelector('#controls section > .parameter')) {
      // The graph sets no parameter, so every card would be folded away. Open the first.
      const inner = Object.entries(graph.nodes).find(([, node]) => !isEnd(node));
      if (inner) this.open(inner[0]);
    }
  }

  /** @param {string} chosen Its card comes first, with all that it has. */
  open(chosen) {
    for (const [name, {card, more}] of this.cards) {
      card.classList.toggle('chosen', name === chosen);
      more.open = name === chosen;
    }
  }

  /**
   * @param {Graph} graph
   * @param {Record<string, Parameter>} parameters
   */
  buildCards(graph, parameters) {
    this.rows.clear();
    const graphs = Object.keys(parameters).filter((key) => parameters[key].feeds).map(ownerOf);
    this.cards = new Map([...new Set([...graphs, ...Object.keys(graph.nodes)])].map((name) => {
      const type = graph.nodes[name]?.type ?? (name ? 'graph' : '');
      const title = name || 'Parameters';
      const report = make('dl', {});
      const more = make('details', {}, make('summary', {}, 'More'), report);
      const card = make(
          'section', {ariaLabel: title, className: name ? '' : 'own'},
          make('h2', {}, title, make('small', {}, type)), more);
      return [name, {card, more, report}];
    }));
    find('controls', HTMLElement)
        .replaceChildren(...[...this.cards.values()].map(({card}) => card));
  }

  /**
   * @param {string} key
   * @param {Parameter} parameter
   * @param {import('./api.js').GraphNode} node
   * @param {import('./parameter.js').Handle} handle
   */
  showRow(key, parameter, node, handle) {
    const form =
        JSON.stringify([parameter.in_file, parameter.frequencies, parameter.bands, handle]);
    const old = this.rows.get(key);
    if (old?.form === form) return old.row.show(parameter);
    const row = new ParameterRow(key, parameter, handle, (value) => {
      this.unsent.set(key, value);
      this.flush();
    });
    this.rows.set(key, {row, form});
    if (old) {
      const wasFocused = old.row.element.contains(document.activeElement);
      old.row.element.replaceWith(row.element);
      if (wasFocused) row.element.querySelector('input')?.focus();
      return;
    }
    // A formula's a, b and c matter only where the file gives them.
    const {more, report} = this.cards.get(ownerOf(key)) ?? {};
    const matters =
        parameter.given || (parameter.live && node.type !== 'formula') || key.endsWith('.bands');
    const isMain = parameter.kind !== 'file' && parameter.fed_by.length === 0 &&
        (parameter.feeds || (!isEnd(node) && matters));
    (isMain ? more : report)?.before(row.element);
  }
}
