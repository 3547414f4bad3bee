/** From a request to the form, and back. */
/** @import {BuiltInSystem, Quantity, StudyRequest} from './types.js' */
import { ApiError } from './api.js';
import { byId, element, messageOf, number } from './dom.js';
import { form, input, quantity, spellPairs, splitPairs, text } from './inputs.js';
import { GRID_FIELDS, momentumOf } from './requests.js';

export const TYPED = '';

/** Those that the service fills in when they are left empty. */
export const AUTOMATIC = ['min0', 'max0', 'min1', 'max1', 'time'];

/** @type {Record<string, string>} */
const INDICATORS = {
  dfnvi: 'dFNVI', sali: 'SALI', gali: 'GALI', megno: 'MEGNO', fli: 'FLI', lce: 'LCE', rli: 'RLI', birkhoff: 'Birkhoff', frequencies: 'frequencies',
};

/**
 * A resolved request has them all. They would only bury what sets it apart.
 * @type {Record<string, unknown>}
 */
const DEFAULTS = {
  fnvi: { window: [200, 1000], threshold: 0.05, stickyThreshold: 0.1 }, integrator: 'symplectic', energyTolerance: 1e-10,
  deviationVectors: 'random', frequencyBasis: 'cartesian', seed: 0, seriesRows: 4000,
};
const USUAL_AUDIT = 256;
const AXIS_FIELDS = /** @type {const} */ (['variable', 'min', 'max', 'count']);
const OF_A_SWEEP = ['fitDegree'];

/** @type {Record<string, string[]>} */
const ONLY_OF_KIND = { orbit: ['spectrum', 'seriesRows'], periodicOrbit: ['crossings', 'period', 'family'], sweep: OF_A_SWEEP };

const USUAL_CELLS = '100';

/** Whether the section among the further fields came with a single orbit, which always has one. */
let hasOrbitsSection = false;

/** Makes a form that showed a single orbit fit for a map. */
export function changeKind() {
  if (text('kind') !== 'grid' && text('kind') !== 'sweep') return;
  if (hasOrbitsSection) input('more').value = spellMore(Object.entries(readMore('orbit', {})).filter(([name]) => name !== 'section'));
  hasOrbitsSection = false;
  const coordinates = names('coordinates') ?? ['x', 'y'];
  const solved = text('solveFor').replace(/^[-−]?[pv]/, '') || coordinates[1];
  const free = coordinates.find(name => name !== solved) ?? coordinates[0];
  if (text('variable0') !== '') return;
  for (const [i, variable] of [free, momentumOf(free)].entries()) {
    input(`variable${i}`).value = variable;
    input(`count${i}`).value = USUAL_CELLS;
  }
}

/** @param {[string, unknown][]} fields */
const spellMore = fields => (fields.length === 0 ? '' : `{${fields.map(([name, value]) => `"${name}": ${JSON.stringify(value, (_, each) => each ?? undefined)}`).join(',\n')}}`);

/**
 * @param {string} kind
 * @param {StudyRequest} whole
 * @param {BuiltInSystem | undefined} builtIn
 * @param {string[]} auto The inputs that stay empty, and only hint at the value that was chosen.
 */
export function fill(kind, whole, builtIn, auto) {
  const { system, start, energy, solveFor, indicators = [], classifyBy = builtIn?.classifyBy ?? 'sali', time, periods, axes, pointSet, stopRegular, islands, ...rest } = whole.grid ?? whole;
  const coordinates = system.coordinates ?? builtIn?.coordinates ?? [];
  const others = indicators.filter(name => name !== classifyBy && !(name === 'fnvi' && indicators.includes('dfnvi')));
  offerIndicators(classifyBy, others);

  // A momentum of 0 says something only beside a velocity.
  const anyVelocity = coordinates.some(name => `v${name}` in (start ?? {}) || solveFor?.endsWith(`v${name}`));
  const said = Object.entries(start ?? {}).filter(([name, value]) => value !== 0 || (anyVelocity && !coordinates.includes(name)));
  const shownAxes = axes && axes.length <= 2 ? axes : [];
  /** @type {Record<string, unknown>} */
  const usual = { ...DEFAULTS, stopEarly: !rest.escapeRadius || stopRegular === true, audit: classifyBy === 'sali' && !stopRegular ? 0 : USUAL_AUDIT };
  const more = Object.entries({ ...rest, fitDegree: whole.fitDegree, axes: shownAxes.length > 0 ? null : axes }).filter(([name, value]) =>
    value !== null && value !== undefined && name !== 'label' && JSON.stringify(value) !== JSON.stringify(usual[name]));
  const values = {
    kind, energy, solveFor, time, periods, pointSet, classifyBy,
    system: system.name ?? TYPED,
    formulaKind: builtIn?.isHamiltonian || system.hamiltonian ? 'hamiltonian' : 'potential',
    potential: builtIn?.formula ?? system.potential ?? system.hamiltonian,
    coordinates: coordinates.join(', '),
    rotation: (system.rotation ?? builtIn?.rotation) || '',
    parameters: spellPairs({ ...builtIn?.parameters, ...system.parameters }),
    definitions: spellPairs(system.definitions, '\n'),
    angles: (system.angles ?? builtIn?.angles)?.join(', '),
    start: spellPairs(Object.fromEntries(said)),
    vary: whole.vary?.variable,
    values: whole.vary?.values?.join(', '),
    more: spellMore(more),
    ...Object.fromEntries([0, 1].flatMap(i => AXIS_FIELDS.map(name => [name + i, shownAxes[i]?.[name]]))),
  };
  hasOrbitsSection = !whole.grid && !axes && (kind === 'orbit' || kind === 'periodicOrbit');
  for (const [name, value] of Object.entries(values)) input(name).value = `${value ?? ''}`;
  for (const name of AUTOMATIC) {
    input(name).placeholder = auto.includes(name) && text(name) !== '' ? number(Number(text(name)), 4) : 'auto';
    if (auto.includes(name)) input(name).value = '';
  }

  // Only a job that went without it says so; any new map by SALI has it.
  input('stopRegular').checked = stopRegular !== false || classifyBy !== 'sali';
  input('islands').checked = islands === true;
}

/**
 * @param {string} classifyBy
 * @param {string[]} others
 */
function offerIndicators(classifyBy, others) {
  const names = [...new Set([...Object.keys(INDICATORS), classifyBy, ...others])];
  input('classifyBy').replaceChildren(...names.map(name => new Option(INDICATORS[name] ?? name, name)));
  const boxes = byId('indicators', HTMLElement);
  boxes.querySelectorAll('label').forEach(old => old.remove());
  boxes.append(...names.map(name =>
    element('label', {}, element('input', { type: 'checkbox', name: 'also', value: name, checked: others.includes(name) }), INDICATORS[name] ?? name)));
}

/** @returns {StudyRequest} */
export function read() {
  /** @type {Record<string, string[]>} */
  const errors = {};

  /** @type {(typed: string, field: string) => number | undefined} */
  const plain = (typed, field) => {
    const value = quantity(typed);
    if (typeof value !== 'string') return value;
    errors[field] = [`“${typed}” is not a number. Write it as in 0.125 or 1e-3.`];
    return undefined;
  };

  /** @type {<T>(name: string, field: string, parse: (typed: string, field: string) => T | undefined) => Record<string, T>} */
  const pairs = (name, field, parse) => Object.fromEntries(splitPairs(text(name)).flatMap(([variable, typed]) => {
    if (!typed) errors[field] = [`“${variable}” is not of the form name=value.`];
    const value = parse(typed ?? '', field);
    return value === undefined ? [] : [[variable, value]];
  }));

  const kind = text('kind');
  const more = readMore(kind, errors);
  const indicators = [...new Set([text('classifyBy'), ...new FormData(form).getAll('also').map(String)])];
  const hasOwnStarts = text('pointSet') !== '' || ['points', 'energySurface', 'axes'].some(name => more[name]);
  const study = {
    system: {
      ...(text('system') === TYPED ? { [text('formulaKind')]: input('potential').value, coordinates: names('coordinates') } : { name: text('system') }),
      parameters: pairs('parameters', 'system.parameters', plain),
      definitions: text('definitions') === '' ? undefined : pairs('definitions', 'system.definitions', typed => typed),
      angles: names('angles'),
      rotation: plain(text('rotation'), 'system.rotation') ?? 0,
    },
    energy: quantity(text('energy')),
    solveFor: text('solveFor') || undefined,
    start: /** @type {Record<string, Quantity>} */ (pairs('start', 'start', quantity)),
    ...(kind !== 'periodicOrbit' && { indicators, time: plain(text('time'), 'time'), periods: plain(text('periods'), 'periods') }),
    ...((kind === 'grid' || kind === 'sweep') && {
      pointSet: text('pointSet') || undefined,
      axes: hasOwnStarts ? undefined : [0, 1].filter(i => i === 0 || text(`variable${i}`) !== '').map(i => ({
        variable: text(`variable${i}`), min: quantity(text(`min${i}`)), max: quantity(text(`max${i}`)), count: plain(text(`count${i}`), `axes[${i}].count`),
      })),
      stopRegular: (input('stopRegular').checked && indicators.join() === 'sali' && !more.section) || undefined,
      islands: input('islands').checked || undefined,
    }),
    ...Object.fromEntries(Object.entries(more).filter(([name]) => !OF_A_SWEEP.includes(name))),
  };
  const values = kind === 'sweep' ? names('values')?.flatMap(typed => plain(typed, 'vary') ?? []) : undefined;
  if (Object.keys(errors).length > 0) throw new ApiError('', errors);
  return /** @type {StudyRequest} */ (kind === 'sweep' ? { grid: study, vary: { variable: text('vary') || 'energy', values }, fitDegree: more.fitDegree } : study);
}

/** @param {string} name */
const names = name => text(name).match(/[^\s,]+/g) ?? undefined;

/**
 * The fields typed as JSON, without those that belong to another kind of job.
 * @param {string} kind
 * @param {Record<string, string[]>} errors
 * @returns {Record<string, unknown>}
 */
function readMore(kind, errors) {
  const foreign = Object.entries(ONLY_OF_KIND).flatMap(([owner, fields]) => (owner === kind ? [] : fields));
  if (kind === 'orbit' || kind === 'periodicOrbit') foreign.push(...GRID_FIELDS);
  if (kind === 'periodicOrbit') foreign.push(...Object.keys(DEFAULTS), 'escapeRadius', 'step', 'events', 'observe');
  try {
    return Object.fromEntries(Object.entries(JSON.parse(text('more') || '{}')).filter(([name]) => !foreign.includes(name)));
  } catch (error) {
    errors.more = [messageOf(error)];
    return {};
  }
}
