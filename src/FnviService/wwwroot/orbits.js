/** The orbits that were clicked: their points on the map, and a card for each beside it. */
/** @import {BuiltInSystem, Job, Result, StudyRequest, SystemRequest, Trace} from './types.js' */
import { readAddress, updateAddress } from './address.js';
import { follow, get, post, rowsOf } from './api.js';
import { ORBIT_COLOURS, sample } from './colours.js';
import { byId, element, messageOf, number } from './dom.js';
import { statistics, warnings } from './facts.js';
import { refreshJobs } from './jobs.js';
import { showTraces } from './map.js';
import { pictures } from './pictures.js';
import { momentumOf, orbitRequest, periodicRequest, planeOf } from './requests.js';

// A series has every step at first, and only so far can it be drawn as a line.
const DENSE_ROWS = 1000;
const TURN = 2 * Math.PI;

/** @typedef {{id: string, colour: string, traces: Trace[], card: HTMLElement, loading: AbortController}} Shown */

export class Orbits {
  /** @type {Shown[]} */
  #shown = [];

  /**
   * Brings back the orbits that the address names.
   * @param {StudyRequest} grid
   * @param {Result} result
   * @param {AbortSignal} signal Ends them all.
   */
  constructor(grid, result, signal) {
    this.grid = grid;
    this.result = result;
    this.signal = signal;
    this.variables = grid.axes?.map(axis => axis.variable) ?? [];
    for (const id of readAddress().orbits.slice(-ORBIT_COLOURS.length)) this.#add(Promise.resolve({ id }), id);
    this.#draw();
  }

  /** @param {Record<string, number>} values */
  pick(values) {
    const request = orbitRequest(this.grid, this.result, values);

    // With no energy the system may be driven, and its map then lies on the stroboscopic section.
    const mayBeDriven = request.energy === null && !request.section;
    this.#add(mayBeDriven ? post('orbit', { ...request, section: { variable: 't' } }).catch(() => post('orbit', request)) : post('orbit', request));
  }

  /** @param {Promise<{id: string}>} posted */
  async #add(posted, id = '') {
    if (this.#shown.length === ORBIT_COLOURS.length) this.#remove(this.#shown[0]);
    const colour = ORBIT_COLOURS.find(each => this.#shown.every(other => other.colour !== each)) ?? '';
    const heading = element('span', {}, 'Computing…');
    const close = element('button', { ariaLabel: 'Remove this orbit', onclick: () => this.#remove(orbit) }, '×');
    /** @type {Shown} */
    const orbit = { id, colour, traces: [], card: element('article', {}, element('h2', {}, sample('swatch', colour), heading, close)), loading: new AbortController() };
    const signal = AbortSignal.any([this.signal, orbit.loading.signal]);
    this.#shown.push(orbit);
    byId('orbit', HTMLElement).prepend(orbit.card);
    try {
      orbit.id = (await posted).id;
      this.#draw();
      const job = await follow(orbit.id, signal, () => {});
      refreshJobs();
      if (job.state !== 'succeeded') throw new Error(job.error ?? 'It was canceled.');
      /** @type {Result} */
      const result = await get(`v1/jobs/${job.id}/result`, signal);
      const crossings = await rowsOf(job, 'section.csv', signal);
      orbit.traces = await this.#traces(job, crossings, colour, signal);
      this.#draw();
      heading.textContent = this.#describe(job, result);
      orbit.card.append(...statistics({ ...result, step: undefined }), ...warnings(result), ...this.#offers(job, result, crossings, signal));
    } catch (error) {
      heading.textContent = 'No orbit';
      orbit.card.append(element('p', { className: 'error', role: 'alert' }, messageOf(error)));
    }
  }

  /** @param {Shown} orbit */
  #remove(orbit) {
    if (orbit.card.contains(document.activeElement)) byId('canvas', HTMLElement).focus({ preventScroll: true });
    orbit.loading.abort();
    orbit.card.remove();
    this.#shown = this.#shown.filter(other => other !== orbit);
    this.#draw();
  }

  #draw() {
    if (this.signal.aborted) return;
    const centres = this.result.islands?.flatMap(({ centre }) => (centre ? [centre] : [])) ?? [];
    showTraces([{ colour: '#fff', style: 'rings', points: centres }, ...this.#shown.flatMap(orbit => orbit.traces)]);
    updateAddress({ orbits: this.#shown.map(orbit => orbit.id).filter(id => id !== '') });
  }

  /**
   * Its points on the map's own section; or else, as on a map of two coordinates, its path.
   * @param {Job} job
   * @param {Record<string, number>[]} crossings
   * @param {string} colour
   * @param {AbortSignal} signal
   * @returns {Promise<Trace[]>}
   */
  async #traces(job, crossings, colour, signal) {
    /** @param {Record<string, number>[]} states */
    const onMap = states => states.map(state => this.#place(state, job.request)).filter(point => point.every(Number.isFinite));
    if (this.#lacksVelocities()) return [{ colour, style: 'rings', points: job.kind === 'orbit' ? onMap([/** @type {Record<string, number>} */ (job.request.start)]) : [] }];
    if (planeOf(this.grid) || job.request.section?.variable === 't') return [{ colour, style: job.kind === 'orbit' ? 'dots' : 'rings', points: onMap(crossings) }];
    const path = onMap((await rowsOf(job, 'series.csv', signal)).slice(0, DENSE_ROWS));

    // A line ends where an angle leaves the map on one side.
    const wraps = path.flatMap((point, i) => (i > 0 && point.some((value, k) => this.#isAngle(k) && Math.abs(value - path[i - 1][k]) > Math.PI) ? [i] : []));
    /** @type {Trace[]} */
    const lines = [0, ...wraps].map((from, i) => ({ colour, style: 'line', points: path.slice(from, wraps[i]) }));
    return [...lines, { colour, style: 'rings', points: path.slice(0, 1) }];
  }

  /** @param {number} axis */
  #isAngle(axis) {
    return this.grid.system.angles?.includes(this.variables[axis]) === true;
  }

  #lacksVelocities() {
    const { hamiltonian, coordinates } = this.grid.system;
    return Boolean(hamiltonian) && coordinates?.some(name => this.variables.includes(`v${name}`) && !coordinates.includes(`v${name}`)) === true;
  }

  /**
   * With each angle at the turn that is nearest to the middle of its axis.
   * @param {Record<string, number>} state
   * @param {StudyRequest} request
   */
  #place(state, request) {
    return this.grid.axes?.map(({ variable, min, max }, axis) => {
      const value = valueOf(variable, state, request);
      return this.#isAngle(axis) ? value - TURN * Math.round((value - (Number(min) + Number(max)) / 2) / TURN) : value;
    }) ?? [];
  }

  /**
   * @param {Job} job
   * @param {Result} result
   */
  #describe(job, result) {
    if (job.kind !== 'orbit') return `A periodic orbit: ${result.stable ? 'stable' : 'unstable'}`;
    const where = this.variables.map(name => `${name} = ${number(Number(job.request.start?.[name] ?? valueOf(name, {}, job.request)), 6)}`);
    const ended = result.event || result.escapeTime ? ` at t = ${number(result.escapeTime ?? result.endTime, 5)}` : '';
    return `${where.join(', ')}: ${result.event ?? result.class}${result.undecided ? ', but undecided' : ''}${ended}`;
  }

  /**
   * @param {Job} job
   * @param {Result} result
   * @param {Record<string, number>[]} crossings
   * @param {AbortSignal} signal
   */
  #offers(job, result, crossings, signal) {
    const find = () => this.#add(ownParameters(job.request.system).then(system => post('periodicOrbit', periodicRequest({ ...job.request, system }, result, crossings))));
    const more = element('details', {}, element('summary', {}, 'Pictures'), element('a', { href: `#${job.id}` }, 'Open it as a job'));
    more.addEventListener('toggle', () => more.append(...pictures(job, 'orbit', signal)), { once: true });
    const { potential, hamiltonian, definitions } = job.request.system;
    const isDriven = job.request.section?.variable === 't' || /\bt\b/.test([potential, hamiltonian, ...Object.values(definitions ?? {})].join(' '));
    const mayClose = job.kind === 'orbit' && !isDriven;
    const undrawn = this.#lacksVelocities() ? [element('p', {}, 'Only starts are drawn on a velocity axis of a typed Hamiltonian. Map the momentum to see the orbit.')] : [];
    return [...undrawn, ...(mayClose ? [element('button', { onclick: find }, 'Find the periodic orbit')] : []), more];
  }
}

/**
 * A built-in system without the parameters that only the formulas of its start had.
 * @param {SystemRequest} system
 * @returns {Promise<SystemRequest>}
 */
async function ownParameters(system) {
  /** @type {BuiltInSystem[]} */
  const systems = await get('v1/systems');
  const own = systems.find(each => each.name === system.name)?.parameters;
  return own ? { ...system, parameters: Object.fromEntries(Object.entries(system.parameters ?? {}).filter(([name]) => name in own)) } : system;
}

/**
 * A variable of a map at a point of an orbit. The velocities of a potential follow from its momenta; those of any other H are unknown here.
 * @param {string} name
 * @param {Record<string, number>} state
 * @param {StudyRequest} request
 */
function valueOf(name, state, { system, energy }) {
  const [first, second] = Object.keys(state).filter(column => momentumOf(column) in state);
  const turning = { [`v${first}`]: state[second], [`v${second}`]: -state[first] }[name];
  const velocity = system.hamiltonian ? NaN : state[name.replace(/^v/, 'p')] + (system.rotation ? system.rotation * (turning ?? 0) : 0);
  return state[name] ?? system.parameters?.[name] ?? (name === 'energy' ? Number(energy) : velocity);
}
