/** @import {Layer, Preview} from './types.js' */
import { element, number } from './dom.js';

/**
 * The same colours as in the service's pictures.
 * @type {Record<string, number[]>}
 */
const CLASSES = {
  regular: [0, 68, 136], sticky: [221, 170, 51], chaotic: [187, 85, 102], escaped: [213, 213, 213], forbidden: [255, 255, 255], failed: [0, 0, 0],
};
const VIRIDIS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];
const LOG_FLOOR = -20;

/** @typedef {{colourOf: (cell: number) => number[], legend: (Node | string)[]}} Colouring */

/**
 * @param {string} className
 * @param {string} background
 */
function sample(className, background) {
  const made = element('span', { className });
  made.style.background = background;
  return made;
}

/**
 * @param {Preview} preview
 * @returns {Colouring}
 */
export function byClass({ classes, classNames }) {
  const present = classNames.filter((name, code) => name !== 'forbidden' && classes.includes(code));
  return {
    colourOf: cell => CLASSES[classNames[classes[cell]]],
    legend: present.flatMap(name => [sample('swatch', `rgb(${CLASSES[name]})`), name]),
  };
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
