/** @import {Result, Section, StudyRequest} from './types.js' */

/** @type {Record<string, string>} */
export const KINDS = { grid: 'map', orbit: 'orbit', periodicOrbit: 'periodic orbit', sweep: 'sweep' };
export const GRID_FIELDS = ['axes', 'sample', 'points', 'pointSet', 'energySurface', 'box', 'stopEarly', 'stopRegular', 'islands', 'symmetry', 'audit'];

/** @param {string | undefined} coordinate */
export const momentumOf = coordinate => `p${coordinate}`;

/** The label of the coarse maps that a slider makes, which are deleted once they are drawn. */
export const PASSING = 'coarse preview';

const COARSE_CELLS = 48;
const LONGEST_CHAIN = 12;
const MOST_VISITS = 300;

// A longer chain is taken only if its islands are so much smaller.
const MUCH_TIGHTER = 2;

/** @param {number[]} values */
const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;

/** @param {StudyRequest} grid */
export const coarseRequest = grid => ({
  ...grid,
  label: PASSING,
  audit: 0,
  islands: false,
  axes: grid.axes?.map(axis => ({ ...axis, count: Math.min(axis.count ?? COARSE_CELLS, COARSE_CELLS) })),
});

/**
 * What a grid's follow-ups keep of it. A fitted threshold is carried over, so that their classes can be compared with its own.
 * @param {StudyRequest} grid
 * @param {Result} result
 * @returns {StudyRequest}
 */
const inherit = (grid, result) => ({
  ...structuredClone(grid),
  label: null,
  fnvi: grid.fnvi?.threshold === 'auto' && result.threshold ? { ...grid.fnvi, threshold: result.threshold } : grid.fnvi,
});

/**
 * @param {StudyRequest} grid
 * @param {Result} result
 * @param {{min: number, max: number}[]} ranges
 * @returns {StudyRequest}
 */
export const zoomRequest = (grid, result, ranges) => ({ ...inherit(grid, result), axes: grid.axes?.map((axis, i) => ({ ...axis, ...ranges[i] })) });

/**
 * The orbit of a cell. One that was judged by dFNVI alone also gets SALI, for as long as the audit runs it.
 * @param {StudyRequest} grid
 * @param {Result} result
 * @param {Record<string, number>} values
 * @returns {StudyRequest}
 */
export function orbitRequest(grid, result, values) {
  const orbit = inherit(grid, result);
  for (const field of GRID_FIELDS) delete orbit[field];
  for (const [name, value] of Object.entries(values)) {
    if (name === 'energy') orbit.energy = value;
    else Object.assign(orbit.start && name in orbit.start ? orbit.start : orbit.system.parameters ?? {}, { [name]: value });
  }
  orbit.section = planeOf(grid) ?? orbit.section;
  if (orbit.indicators?.every(name => name.endsWith('fnvi')) && orbit.fnvi && orbit.time) {
    orbit.indicators.push('sali');
    orbit.time = Math.sign(orbit.time) * Math.max(Math.abs(orbit.time), 10 * orbit.fnvi.window[1]);
  }
  return orbit;
}

/**
 * The section that a map's starts lie on, if its energy singles one out.
 * @param {StudyRequest} grid
 * @returns {Section | null}
 */
export function planeOf({ solveFor, start, axes }) {
  const [, minus, variable] = /^([-−]?)[pv](.+)$/.exec(solveFor ?? '') ?? [];
  const value = start?.[variable];
  return typeof value === 'number' && !axes?.some(axis => axis.variable === variable) ? { variable, value, direction: minus ? 'down' : 'up' } : null;
}

/**
 * A guess at the periodic orbit that an orbit stays near. A regular one comes back to each of k islands at every k-th
 * crossing, along a curve around the centre, so the mean of those crossings is the guess. Any other is its own guess.
 * @param {StudyRequest} orbit
 * @param {Result} result
 * @param {Record<string, number>[]} crossings
 */
export function periodicRequest({ system, section }, result, crossings) {
  const { start = {}, energy } = result;
  const plane = { ...section, maxPoints: undefined };
  const momentum = momentumOf(plane.variable);
  const names = Object.keys(start).filter(name => name !== momentum);
  if (result.class !== 'regular' || !(momentum in start) || crossings.length < 3 * LONGEST_CHAIN) return { system, start, section: plane };

  const chains = Array.from({ length: LONGEST_CHAIN }, (_, i) => {
    const visits = crossings.filter((_, row) => row % (i + 1) === i).slice(0, MOST_VISITS);
    const centre = Object.fromEntries(names.map(name => [name, mean(visits.map(visit => visit[name]))]));
    return { length: i + 1, centre, spread: mean(visits.map(visit => Math.hypot(...names.map(name => visit[name] - centre[name])))) };
  });
  const tightest = Math.min(...chains.map(chain => chain.spread));
  const { length, centre } = chains.find(chain => chain.spread <= MUCH_TIGHTER * tightest) ?? chains[0];
  const solveFor = `${plane.direction === 'down' ? '-' : ''}${momentum}`;
  return { system, energy, solveFor, start: { ...centre, [plane.variable ?? '']: plane.value }, section: plane, crossings: length };
}
