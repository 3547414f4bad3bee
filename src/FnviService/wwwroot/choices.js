/** The choices that change much of a request at once: its kind, its system, its kind of formula, or an example. */
/** @import {Draft, StudyRequest} from './types.js' */
import { get } from './api.js';
import { part, setText, shortened } from './dom.js';
import { draft, edit, replace, shelf } from './draft.js';
import { clearFaults } from './faults.js';
import { preferStopRegular } from './indicators.js';
import { input, setField, valueIn } from './inputs.js';
import { draftOf, isUsed } from './kinds.js';
import { same } from './paths.js';
import { bodiesOf, builtInOf, builtIns, describeSystem, formulaKindOf, momentumOf, nameless, writtenOut } from './systems.js';

const TYPED = '';
const USUAL_CELLS = 100;
const LONGEST_OFFER = 40;
const HELP = 'Use + - * / ^, pi, t, if(a < b, c, d), and functions such as sqrt, exp, log, sin and atan2.';
const HELP_WITH_BODIES = 'The others orbit the first. A body b has the variables a_b, e_b, mass_b, x_b and so on, for axes, events and formulas.';

/** The example that a system of bodies is made from. */
const FIRST_BODIES = 'jupiter-saturn';

/**
 * Gives a draft the axes and the sweep's variable that its kind cannot do without.
 * @param {Draft} next
 */
export function complete(next) {
  const { request } = next;
  const last = bodiesOf(request.system).at(-1)?.name;
  if (isUsed(next, 'vary')) request.vary ??= { variable: last ? `mass_${last}` : 'energy' };
  if (!isUsed(next, 'axes') || request.axes?.some(axis => axis.variable)) return;

  const { map, coordinates } = writtenOut(request.system);
  const names = coordinates ?? (map ? Object.keys(map) : ['x', 'y']);
  const solved = request.solveFor?.replace(/^[-−]?[pv]/, '') ?? names[1];
  const free = names.find(name => name !== solved) ?? names[0];
  const usual = last ? [`a_${last}`, `e_${last}`] : map || request.direction ? names.slice(0, 2) : [free, momentumOf(free)];
  request.axes = usual.map(variable => ({ variable, count: USUAL_CELLS }));
  preferStopRegular(request);
}

/**
 * Another system with what suits it. The kind of job stays, and so does a table.
 * @param {StudyRequest} request
 */
function startFrom(request) {
  const next = draftOf(draft.kind, { ...request, label: null, pointSet: draft.request.pointSet });
  complete(next);
  replace(next);
  clearFaults();
}

function chooseSystem() {
  const example = structuredClone(builtInOf({ name: input('system').value })?.example);
  const { typed } = shelf();
  if (example) {
    preferStopRegular(example);
    startFrom(example);
  } else if (typed) {
    startFrom(typed);
  } else {
    edit(request => {
      request.system = nameless(writtenOut(request.system));
      preferStopRegular(request);
    });
  }
}

/** @param {string} kind */
function bindFormula(kind) {
  Object.assign(input('potential').dataset, { path: `system.${kind}`, format: kind === 'map' ? 'formulas' : 'text' });
}

/** @param {StudyRequest} planets What to begin with, if the choice is bodies. They share no variable with a formula. */
function chooseKind(planets) {
  const kind = input('formulaKind').value;
  if (kind === 'bodies' || bodiesOf(draft.request.system).length > 0) {
    startFrom(kind === 'bodies' ? planets : { system: { [kind]: kind === 'map' ? {} : '' } });
    return;
  }
  edit(request => {
    setField(request, ['system', formulaKindOf(writtenOut(request.system))], undefined);
    bindFormula(kind);
    setField(request, ['system', kind], valueIn(input('potential')));
  });
}

export async function bindChoices() {
  input('kind').onchange = () => edit((_, next) => {
    next.kind = input('kind').value;
    complete(next);
  });
  input('system').append(...builtIns.map(system => new Option(system.name)), new Option('Type a formula…', TYPED));
  input('system').onchange = chooseSystem;
  part('shelved-formula').onclick = () => startFrom(shelf().typed ?? draft.request);

  /** @type {{name: string, kind: string, request: StudyRequest}[]} */
  const examples = await get('v1/examples');
  input('formulaKind').onchange = () => chooseKind(examples.find(({ name }) => name === FIRST_BODIES)?.request ?? draft.request);
  input('example').append(...examples.map(({ name, request }) => new Option(request.label ?? name, name)));
  input('example').onchange = () => {
    const example = examples.find(({ name }) => name === input('example').value);
    if (example) replace(draftOf(example.kind, example.request));
    clearFaults();
  };
}

export function drawChoices() {
  const { system, label } = draft.request;
  const { typed } = shelf();
  const options = /** @type {HTMLOptionElement[]} */ ([...input('example').children]);
  input('kind').value = draft.kind;
  input('example').value = options.find(option => option.text === label)?.value ?? '';
  input('system').value = system.name ?? TYPED;
  const hasBodies = bodiesOf(system).length > 0;
  input('formulaKind').value = hasBodies ? 'bodies' : formulaKindOf(writtenOut(system));
  bindFormula(formulaKindOf(writtenOut(system)));
  input('added').dataset.path = hasBodies && !system.name ? 'system.potential' : 'system.added';
  part('added').hidden = !hasBodies && (!builtInOf(system) || input('formulaKind').value !== 'potential');
  setText('about', builtInOf(system)?.description ?? (hasBodies ? HELP_WITH_BODIES : HELP));
  part('shelved-formula').hidden = !typed || same(typed.system, system);
  setText('shelved-formula', typed ? `Back to ${shortened(describeSystem(typed.system, []), LONGEST_OFFER)}` : '');
}
