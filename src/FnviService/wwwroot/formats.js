/**
 * How a field's value is written in an input, and read from it. Text that cannot be read stays in the draft as it is, so
 * that no older value can be sent in its place.
 * @typedef {{show: (value: any) => string, read: (text: string) => unknown, expects?: string}} Format
 */

/**
 * A number where it is one, and otherwise a formula, which the service works out.
 * @param {string} text
 */
function quantity(text) {
  const value = Number(text.replaceAll('−', '-'));
  return Number.isFinite(value) ? value : text;
}

/**
 * As in "a=1, b=atan2(y, x)".
 * @param {(text: string) => unknown} readValue
 * @param {string} between
 * @param {(value: any) => string} [showValue]
 * @returns {Format}
 */
const pairs = (readValue, between, showValue = String) => ({
  expects: 'Write name=value for each, with no name twice.',
  show: values => Object.entries(values).map(([name, value]) => `${name}=${showValue(value)}`).join(between),
  read(text) {
    const parts = text.split(/[;\n]|,(?=\s*[\p{L}\w]+\s*=|\s*$)/u).filter(pair => pair.trim() !== '');
    const read = new Map(parts.flatMap(pair => {
      const [, name, value] = /^\s*([^=]+?)\s*=\s*(\S.*?)\s*$/.exec(pair) ?? [];
      return name ? [[name, readValue(value)]] : [];
    }));
    return read.size === parts.length ? Object.fromEntries(read) : text;
  },
});

/**
 * A space parts two items, but not the terms of "1 - 1/8", nor a number from its unit.
 * @param {(text: string) => unknown} readItem
 * @returns {Format}
 */
const list = readItem => ({
  show: items => [items].flat().join(', '),
  read: text => text.split(/\s*[,;]\s*|(?<=[\p{L}\w.)])(?!(?<=(?:^|[\s,;+−-])[\d.]+(?:[eE]\d+)?)\s+(?!pi\b)\p{L})\s+(?=[\p{L}\w.(]|[-−][\d.])/u)
    .filter(item => item !== '').map(readItem),
});

/**
 * Pairs of numbers, with or without brackets. Anything else is left for the service to refuse.
 * @param {string} text
 */
function points(text) {
  const numbers = /** @type {unknown[]} */ (list(quantity).read(text.replace(/[[\]]/g, ' ').trim()));
  return Array.from({ length: Math.ceil(numbers.length / 2) }, (_, i) => numbers.slice(2 * i, 2 * i + 2));
}

/** @type {Record<string, Format>} */
export const FORMATS = {
  text: { show: String, read: String },
  quantity: { show: String, read: quantity },
  names: list(String),
  quantities: list(quantity),
  values: pairs(quantity, ', '),
  ranges: pairs(list(quantity).read, '; ', list(quantity).show),
  formulas: pairs(String, '\n'),
  units: pairs(String, ', '),
  tables: pairs(points, '\n', rows => [rows].flat().map(row => `[${[row].flat().join(', ')}]`).join(', ')),
};
