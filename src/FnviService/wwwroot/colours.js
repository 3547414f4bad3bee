/** @import {Category, Layer, Preview} from './types.js' */
import { element, number } from './dom.js';

/**
 * The same colours as in the service's pictures.
 * @type {Record<string, number[]>}
 */
const CLASSES = {
  regular: [0, 68, 136], sticky: [221, 170, 51], chaotic: [187, 85, 102], escaped: [213, 213, 213], forbidden: [255, 255, 255], failed: [0, 0, 0],
  stopped: [17, 119, 51], undecided: [102, 153, 204],
};
const VIRIDIS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];
const LOG_FLOOR = -20;
const MOST_IN_LEGEND = 12;

/** None is near a colour of the classes or of viridis. */
export const ORBIT_COLOURS = ['#ffffff', '#ff00cc', '#00e5ff', '#ff5500', '#000000', '#ffaaee', '#b388ff', '#ff0000', '#b3fff0', '#ffd0b0'];
export const MANIFOLD_COLOURS = { unstable: '#ffea00', stable: '#18ffff', connections: '#000000' };

/** @typedef {{colourOf: (cell: number) => number[], legend: (Node | string)[]}} Colouring */

/**
 * @param {string} className
 * @param {string} background
 */
export function sample(className, background) {
  const made = element('span', { className });
  made.style.background = background;
  return made;
}

/** @param {string} name A class. */
export const swatchOf = name => sample('swatch', `rgb(${CLASSES[name]})`);

/** @param {string} name A class, or any other kind of cell. */
export const classLabel = name => (name === 'sticky' ? 'sticky (counted as chaotic)' : name);

/**
 * @param {(cell: number) => [name: string, colour: number[]]} kindOf
 * @param {number} cells
 * @returns {Colouring}
 */
function byKind(kindOf, cells) {
  const present = new Map(Array.from({ length: cells }, (_, cell) => kindOf(cell)));
  present.delete('forbidden');
  return {
    colourOf: cell => kindOf(cell)[1],
    legend: [...present].slice(0, MOST_IN_LEGEND).map(([name, colour]) => element('span', {}, sample('swatch', `rgb(${colour})`), classLabel(name))),
  };
}

/**
 * @param {Category | undefined} category
 * @returns {[string, number[]][]}
 */
const kindsOf = category => category?.names.map((name, i) => [name, [1, 3, 5].map(at => parseInt(category.colours[i].slice(at, at + 2), 16))]) ?? [];

/**
 * A cell that met an event has that event's colour, and an undecided one its own.
 * @param {Preview} preview
 */
export function byClass({ classes, classNames, undecided, categories }) {
  const events = categories.find(({ name }) => name === 'event');
  const kinds = kindsOf(events);
  return byKind(cell => {
    const name = undecided[cell] ? 'undecided' : classNames[classes[cell]];
    return kinds[events?.codes[cell] ?? -1] ?? [name, CLASSES[name]];
  }, classes.length);
}

/**
 * @param {Preview} preview
 * @param {Category} category
 */
export function byCategory({ classes, classNames }, category) {
  const kinds = kindsOf(category);
  return byKind(cell => kinds[category.codes[cell]]
    ?? (classNames[classes[cell]] === 'forbidden' ? ['forbidden', CLASSES.forbidden] : ['none', CLASSES.escaped]), classes.length);
}

/**
 * @param {Preview} preview
 * @param {Layer} layer
 * @returns {Colouring}
 */
export function byValue({ classes, classNames }, { values, logScale }) {
  /** @param {number} value */
  const scaled = value => (logScale ? Math.max(Math.log10(Math.max(value, 0)), LOG_FLOOR) : value);

  // A few outliers would otherwise take most of the colours.
  const sorted = Float64Array.from(values.filter(value => value !== null), scaled).sort();
  const spare = Math.floor(sorted.length / 1000);
  const [low, high] = [sorted[spare] ?? 0, sorted[sorted.length - 1 - spare] ?? 0];
  const [from, to] = [low, high].map(end => number(logScale ? 10 ** end : end, 2));
  return {
    colourOf(cell) {
      const value = values[cell];
      if (value === null) return classNames[classes[cell]] === 'forbidden' ? CLASSES.forbidden : CLASSES.escaped;
      const position = (VIRIDIS.length - 1) * Math.min(Math.max((scaled(value) - low) / (high - low || 1), 0), 0.9999);
      const stop = Math.floor(position);
      return VIRIDIS[stop].map((channel, i) => channel + (position - stop) * (VIRIDIS[stop + 1][i] - channel));
    },
    legend: [from, sample('ramp', `linear-gradient(to right, ${VIRIDIS.map(stop => `rgb(${stop})`)})`), logScale ? `${to} (log scale)` : to],
  };
}
