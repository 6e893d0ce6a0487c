// What could be typed at a place in a graph's text. The text is seldom valid just then, so this
// goes by its lines and does not parse it.

/**
 * @typedef {import('../state/api.js').NodeType} NodeType
 * @typedef {{text: string, help: string}} Suggestion
 * @typedef {{name: string, first: number, text: string}} Entry A key with all its lines.
 * @typedef {{types: Map<string, NodeType>, graphs: string[], parameters: string[],
 *     nodes: Record<string, {type: string}>}} Known The last two are those of the last good graph.
 */

const sections = {
  version: 'Always 1.',
  description: 'One line about the graph.',
  parameters: 'The graph\'s own, which nodes use as $name.',
  nodes: 'Each with a name and a type.',
  connections: 'Chains, as in: in -> bank -> out',
};

const parameterKeys = {
  default: 'Its value.',
  range: 'The lowest and the highest value.',
  control: 'What its slider spans.',
  unit: 'As in dB.',
  help: 'What it does.',
  kind: 'number, integer, boolean, choice, text or file.',
  choices: 'The words that it takes.',
  frequencies: 'The Hz that a list of values is for.',
};

/** @type {(text: string) => string} */
const firstLine = (text) => text.split('\n')[0];

/** @type {(helps: Record<string, string>) => Suggestion[]} */
const keys = (helps) => Object.entries(helps).map(([key, help]) => ({text: `${key}: `, help}));

/** @type {(words: string[]) => Suggestion[]} */
const words = (words) => words.map((text) => ({text, help: ''}));

/**
 * @param {string[]} lines
 * @param {number} offset The number of the first.
 * @returns {Entry[]} The keys that are indented as far as the first one.
 */
function entriesOf(lines, offset) {
  const keys = lines.map((line) => /^( *)([\w.]+) *:/.exec(line));
  const indent = keys.find(Boolean)?.[1];
  const starts = keys.flatMap((key, i) => key && key[1] === indent ? [{name: key[2], i}] : []);
  return starts.map(({name, i}, k) => {
    return {name, first: offset + i, text: lines.slice(i, starts[k + 1]?.i).join('\n')};
  });
}

/** @type {(section: Entry|undefined) => Entry[]} */
const inside = (section) =>
    section ? entriesOf(section.text.split('\n').slice(1), section.first + 1) : [];

/** @type {(entries: Entry[], line: number) => Entry|undefined} */
const around = (entries, line) => entries.filter(({first}) => first <= line).at(-1);

/** @type {(node: Entry, known: Known) => string} */
const typeNameOf = ({name, text}, {nodes}) =>
    /\btype: *["']?(\w+)/.exec(text)?.[1] ?? nodes[name]?.type ?? '';

/**
 * @param {string} key
 * @param {string} typeName
 * @param {Known} known
 * @returns {Suggestion[]}
 */
function valuesFor(key, typeName, {types, graphs}) {
  if (key === 'type') return [...types].map(([text, {help}]) => ({text, help: firstLine(help)}));
  if (key === 'file' && typeName === 'graph') return words(graphs);
  const {kind, choices = []} = types.get(typeName)?.parameters[key] ?? {};
  return words(kind === 'boolean' ? ['true', 'false'] : choices);
}

/**
 * @param {Entry} node
 * @param {NodeType|undefined} type
 * @returns {Suggestion[]} The keys that it does not have yet.
 */
function keysFor(node, type) {
  const given = [...node.text.matchAll(/(\w+) *:/g)].slice(1).map((match) => `${match[1]}: `);
  const helps = Object.entries(type?.parameters ?? {}).map(([name, {help, unit}]) => {
    return [name, firstLine(help) + (unit && ` (${unit})`)];
  });
  return keys({type: 'What the node does.', ...Object.fromEntries(helps)})
      .filter(({text}) => !given.includes(text));
}

/**
 * @param {string[]} lines
 * @param {number} line
 * @param {string} before What stands on that line before the word.
 * @param {Known} known
 * @returns {Suggestion[]}
 */
export function suggestions(lines, line, before, known) {
  if (/(^|\s)#/.test(before)) return [];
  if (before === '') return keys(sections);
  const all = entriesOf(lines, 0);
  const section = (/** @type {string} */ name) => inside(all.find((entry) => entry.name === name));
  if (/\$$|\$\((?:[^()]|\([^()]*\))*$/.test(before))
    return words(
        [...new Set([...section('parameters').map(({name}) => name), ...known.parameters])]);

  const nodes = section('nodes');
  const here = around(all, line);
  if (here?.name === 'connections') {
    const owner = nodes.find(({name}) => name === /(\w+)\.$/.exec(before)?.[1]);
    if (!owner) return nodes.map((node) => ({text: node.name, help: typeNameOf(node, known)}));
    const {inputs = [], outputs = []} = known.types.get(typeNameOf(owner, known)) ?? {};
    const ports = before.includes('->') ? [...inputs, ...outputs] : outputs;
    return ports.map(({name, help}) => ({text: name, help}));
  }

  const entry = around(inside(here), line);
  if (!entry) return [];
  const isDeeper = /^ *$/.test(before) && before.length > entry.text.search(/\S/);
  const isAtKey = isDeeper || (/[{,] *$/.test(before) && !/\[[^\]]*$|["'][^"':]*$/.test(before));
  if (here?.name === 'parameters') return isAtKey ? keys(parameterKeys) : [];
  if (here?.name !== 'nodes') return [];
  const typeName = typeNameOf(entry, known);
  if (isAtKey) return keysFor(entry, known.types.get(typeName));
  return valuesFor(/(\w+): +$/.exec(before)?.[1] ?? '', typeName, known);
}
