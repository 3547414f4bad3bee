/**
 * The requests that follow from a grid on screen. They build on what was given, so that no default becomes the user's own.
 */
/** @import {Axis, Grid, Result, Row, Section, StudyRequest, SystemRequest} from './types.js' */
import { shortened } from './dom.js';
import { draftOf, usedFields } from './kinds.js';
import { setAt } from './paths.js';
import { builtInOf, writtenOut } from './systems.js';

/** The label of the coarse maps that a slider makes, which are deleted once they are drawn. */
export const PASSING = 'coarse preview';

const COARSE_CELLS = 48;
const LONGEST_LABEL = 100;

/** @param {{axes: Axis[]}} grid */
export const coarseRequest = grid => ({
  ...grid,
  label: PASSING,
  audit: 0,
  islands: false,
  axes: grid.axes.map(axis => ({ ...axis, count: Math.min(axis.count ?? COARSE_CELLS, COARSE_CELLS) })),
});

/**
 * What a grid's follow-ups keep of it. A fitted threshold is carried over, so that their classes can be compared with its own.
 * @param {string} kind
 * @param {Grid} grid
 */
function inherit(kind, { given, resolved, result }) {
  const isFitted = resolved.fnvi?.threshold === 'auto' && result.threshold;
  const fitted = isFitted ? { classifyBy: resolved.classifyBy, fnvi: { ...given.fnvi, threshold: result.threshold } } : {};
  return usedFields(draftOf(kind, { ...given, ...fitted, label: null }));
}

/**
 * @param {Grid} grid
 * @param {{min: number, max: number}[]} ranges
 */
export const zoomRequest = (grid, ranges) => ({ ...inherit('grid', grid), axes: grid.given.axes?.map((axis, i) => ({ ...axis, ...ranges[i] })) });

/**
 * An orbit that is judged as a grid's cells were. One that was judged by dFNVI alone also gets SALI, for as long as the audit runs it.
 * @param {Grid} grid
 */
function likeACell(grid) {
  const { classifyBy, indicators = [], fnvi, time } = grid.resolved;
  const orbit = { ...inherit('orbit', grid), classifyBy };
  if (!indicators.every(name => name.endsWith('fnvi')) || !fnvi?.window || !time) return orbit;
  return { ...orbit, indicators: [...indicators, 'sali'], time: Math.sign(time) * Math.max(Math.abs(time), 10 * fnvi.window[1]) };
}

/**
 * Where an orbit's request has a variable of a grid.
 * @param {string} name
 * @param {SystemRequest} system
 */
function pathOf(name, { parameters }) {
  if (Object.hasOwn(parameters ?? {}, name)) return ['system', 'parameters', name];
  return ['energy', 'startTime'].includes(name) ? [name] : ['start', name];
}

/**
 * @param {Grid} grid
 * @param {Record<string, number>} values A cell's place along each axis.
 * @returns {StudyRequest}
 */
export function cellRequest(grid, values) {
  const { solveFor, system } = grid.resolved;
  const orbit = { ...likeACell(grid), solveFor };
  for (const [name, value] of Object.entries(values)) {
    setAt(orbit, pathOf(name, system), value);
  }
  return { ...orbit, section: planeOf(grid.resolved) ?? orbit.section };
}

/**
 * A row has its whole state, so nothing is solved for.
 * @param {Grid} grid
 * @param {Row} row
 * @param {string} name
 * @returns {StudyRequest}
 */
export function rowRequest(grid, { start, parameters, startTime }, name) {
  const orbit = likeACell(grid);
  const label = shortened(name.replace(/\p{Cc}/gu, ' '), LONGEST_LABEL);
  return { ...orbit, label, system: { ...orbit.system, parameters }, start: start ?? {}, startTime, energy: null, solveFor: null, direction: null, sun: null };
}

/**
 * The section that a map's starts lie on, if its energy singles one out.
 * @param {StudyRequest} grid As the service filled it in.
 * @returns {Section | null}
 */
export function planeOf({ solveFor, start, axes }) {
  const [, minus, variable] = /^([-−]?)[pv](.+)$/.exec(solveFor ?? '') ?? [];
  const value = start?.[variable];
  return typeof value === 'number' && !axes?.some(axis => axis.variable === variable) ? { variable, value, direction: minus ? 'down' : 'up' } : null;
}

/**
 * The periodic orbit that a regular orbit circles. Any other is taken as a guess.
 * @param {StudyRequest} orbit
 * @param {Result} result
 */
export function periodicRequest({ system, section, startTime }, result) {
  // A built-in system refuses a parameter that only the formulas of the start had.
  const own = builtInOf(system)?.parameters;
  const parameters = Object.fromEntries(Object.entries(system.parameters ?? {}).filter(([name]) => !own || name in own));
  const canClose = section && section.variable !== 'wall' && !writtenOut(system).map;
  return { system: { ...system, parameters }, start: result.start, startTime, section: canClose ? { ...section, maxPoints: null } : null, centre: result.class === 'regular' };
}

/**
 * @param {StudyRequest} orbit A periodic one.
 * @param {Result} result
 */
export const manifoldsRequest = (orbit, result) => ({ ...periodicRequest(orbit, result), crossings: result.crossings, manifolds: {} });
