/** The kinds of job, and the request that a draft makes for each. */
/** @import {Draft, StudyRequest} from './types.js' */

const OF_EVERY_KIND = ['label', 'system', 'energy', 'start', 'startTime', 'sun', 'solveFor', 'direction', 'section', 'energyTolerance'];
const OF_A_RUN = [
  ...OF_EVERY_KIND, 'indicators', 'classifyBy', 'time', 'periods', 'frequencyBasis', 'fnvi', 'integrator', 'step', 'escapeRadius', 'events', 'observe',
  'deviationVectors', 'seed',
];
const OF_A_GRID = [...OF_A_RUN, 'axes', 'sample', 'points', 'pointSet', 'draws', 'energySurface', 'box', 'stopEarly', 'stopRegular', 'islands', 'symmetry', 'audit'];

/**
 * A request is taken to be of the first kind that has all of its fields.
 * @type {Record<string, {title: string, fields: string[]}>}
 */
export const KINDS = {
  orbit: { title: 'orbit', fields: [...OF_A_RUN, 'seriesRows', 'spectrum'] },
  periodicOrbit: { title: 'periodic orbit', fields: [...OF_EVERY_KIND, 'crossings', 'period', 'centre', 'equilibrium', 'mode', 'family', 'manifolds'] },
  grid: { title: 'map', fields: OF_A_GRID },
  sweep: { title: 'sweep', fields: [...OF_A_GRID, 'vary', 'fitDegree'] },
  equilibria: { title: 'equilibria', fields: ['label', 'system', 'box'] },
};

/** A grid's starts come from the first of these that it has, and the fields of the others wait in the draft. */
const SOURCES = [['pointSet', 'draws'], ['points', 'draws'], ['energySurface', 'box', 'sample'], ['axes', 'sample']];

/** @param {Draft} draft */
export const sourceOf = ({ request }) => SOURCES.find(([field]) => (request[field] ?? false) !== false) ?? SOURCES[SOURCES.length - 1];

/**
 * Whether a field is sent. One that no kind has is, so that the service can refuse it by name.
 * @param {Draft} draft
 * @param {string} field
 */
export function isUsed(draft, field) {
  if (Object.values(KINDS).every(({ fields }) => !fields.includes(field))) return true;
  const { fields } = KINDS[draft.kind];
  const waits = fields.includes('axes') && SOURCES.flat().includes(field) && !sourceOf(draft).includes(field);
  return fields.includes(field) && !waits;
}

/**
 * @template {object} Row
 * @param {Row[] | null | undefined} rows
 * @param {(row: Row) => unknown} isFilled
 */
function withoutSpare(rows, isFilled) {
  const filled = rows?.slice(0, rows.findLastIndex(isFilled) + 1);
  return filled?.length ? filled : undefined;
}

/**
 * The fields of a draft that are sent, always in the same order.
 * @param {Draft} draft
 * @returns {StudyRequest}
 */
export function usedFields(draft) {
  /** @type {StudyRequest} */
  const request = {
    ...draft.request,
    axes: withoutSpare(draft.request.axes, axis => axis.variable),
    events: withoutSpare(draft.request.events, event => event.name || event.when),
  };
  const fields = [...new Set([...KINDS[draft.kind].fields, ...Object.keys(request)])].filter(field => request[field] !== undefined && isUsed(draft, field));
  return /** @type {StudyRequest} */ (Object.fromEntries(fields.map(field => [field, request[field]])));
}

/**
 * @param {Draft} draft
 * @returns {object}
 */
export function requestOf(draft) {
  const { label, vary, fitDegree, ...grid } = usedFields(draft);
  return draft.kind === 'sweep' ? { label, grid, vary, fitDegree } : { label, ...grid };
}

/**
 * @param {string} kind
 * @param {StudyRequest} request
 * @returns {Draft}
 */
export function draftOf(kind, request) {
  const { grid, ...rest } = JSON.parse(JSON.stringify(request, (_, value) => value ?? undefined));
  return { kind, request: { ...grid, ...rest } };
}
