/** The orbits that were clicked: their points on the map, and a card for each beside it. */
/** @import {Grid, Job, Result, Row, StudyRequest, Trace} from './types.js' */
import { readAddress, updateAddress } from './address.js';
import { follow, givenRequest, post, rowsOf } from './api.js';
import { ORBIT_COLOURS, sample } from './colours.js';
import { element, messageOf, number, onAxis, part } from './dom.js';
import { resultOf, statistics, warnings } from './facts.js';
import { refreshJobs } from './jobs.js';
import { showTraces } from './map.js';
import { pictures } from './pictures.js';
import { cellRequest, periodicRequest, planeOf, rowRequest } from './requests.js';
import { bodiesOf, momentumOf, writtenOut } from './systems.js';

// A series has every step at first, and only so far can it be drawn as a line.
const DENSE_ROWS = 1000;
const TURN = 2 * Math.PI;

/** @typedef {{id: string, colour: string, traces: Trace[], card: HTMLElement, loading: AbortController}} Shown */

export class Orbits {
  /** @type {Shown[]} */
  #shown = [];

  /**
   * Brings back the orbits that the address names.
   * @param {Grid} grid
   * @param {boolean} hasMap Without one, each card shows its orbit's picture.
   * @param {AbortSignal} signal Ends them all.
   */
  constructor(grid, hasMap, signal) {
    this.grid = grid;
    this.hasMap = hasMap;
    this.signal = signal;
    this.system = writtenOut(grid.resolved.system);

    // Its axes may then be of a chart, such as the sky or orbital elements, which a series does not have.
    this.hasBodies = bodiesOf(this.system).length > 0;
    this.isCharted = this.hasBodies || Boolean(grid.resolved.sun);
    this.axes = hasMap ? grid.resolved.axes ?? [] : [];
    for (const id of readAddress().orbits.slice(-ORBIT_COLOURS.length)) this.#add(Promise.resolve({ id }), id);
    this.#draw();
  }

  /** @param {Record<string, number>} values */
  pickCell(values) {
    const request = cellRequest(this.grid, values);

    // With no energy the system may be driven, and its map then lies on the stroboscopic section.
    const mayBeDriven = this.grid.resolved.energy === null && !request.section && !this.system.map && !this.hasBodies;
    this.#add(mayBeDriven ? post('orbit', { ...request, section: { variable: 't' } }).catch(() => post('orbit', request)) : post('orbit', request));
  }

  /**
   * @param {Row} row
   * @param {string} name
   */
  pickRow(row, name) {
    this.#add(post('orbit', rowRequest(this.grid, row, name)));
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
    part('orbit').prepend(orbit.card);
    if (id === '') orbit.card.scrollIntoView({ block: 'nearest' });
    try {
      orbit.id = (await posted).id;
      this.#draw();
      const job = await follow(orbit.id, signal, () => {});
      refreshJobs();
      if (job.state !== 'succeeded') throw new Error(job.error ?? 'It was canceled.');
      const result = await resultOf(job, signal);
      orbit.traces = this.hasMap ? await this.#traces(job, colour, signal) : [];
      this.#draw();
      heading.textContent = this.#describe(job, result);
      orbit.card.append(...statistics({ ...result, step: undefined, units: null }), ...warnings(result), ...this.#offers(job, result, signal));
    } catch (error) {
      heading.textContent = 'No orbit';
      orbit.card.append(element('p', { className: 'error', role: 'alert' }, messageOf(error)));
    }
  }

  /** @param {Shown} orbit */
  #remove(orbit) {
    if (orbit.card.contains(document.activeElement)) part('canvas').focus({ preventScroll: true });
    orbit.loading.abort();
    orbit.card.remove();
    this.#shown = this.#shown.filter(other => other !== orbit);
    this.#draw();
  }

  #draw() {
    if (this.signal.aborted) return;
    const centres = this.grid.result.islands?.flatMap(({ centre }) => (centre ? [centre] : [])) ?? [];
    showTraces([{ colour: '#fff', style: 'rings', points: centres }, ...this.#shown.flatMap(orbit => orbit.traces)]);
    updateAddress({ orbits: this.#shown.map(orbit => orbit.id).filter(id => id !== '') });
  }

  /**
   * Its points on the map's own section; or else, as on a map of two coordinates, its path.
   * @param {Job} job
   * @param {string} colour
   * @param {AbortSignal} signal
   * @returns {Promise<Trace[]>}
   */
  async #traces(job, colour, signal) {
    /** @param {Record<string, number>[]} states */
    const onMap = states => states.map(state => this.#place(state, job.request)).filter(point => point.every(Number.isFinite));
    if (this.#lacksVelocities() || this.isCharted) return [{ colour, style: 'rings', points: job.kind === 'orbit' ? onMap([/** @type {Record<string, number>} */ (job.request.start)]) : [] }];
    if (planeOf(this.grid.resolved) || job.request.section?.variable === 't') {
      return [{ colour, style: job.kind === 'orbit' ? 'dots' : 'rings', points: onMap(await rowsOf(job, 'section.csv', signal)) }];
    }
    const path = onMap((await rowsOf(job, 'series.csv', signal)).slice(0, DENSE_ROWS));

    // A line ends where an angle leaves the map on one side.
    const wraps = path.flatMap((point, i) => (i > 0 && point.some((value, k) => Math.abs(value - path[i - 1][k]) > this.#turn(k) / 2) ? [i] : []));
    /** @type {Trace[]} */
    const lines = [0, ...wraps].map((from, i) => ({ colour, style: 'line', points: path.slice(from, wraps[i]) }));
    return [...lines, { colour, style: 'rings', points: path.slice(0, 1) }];
  }

  /**
   * The period of an axis's variable, where that is a number or a multiple of π; or else NaN.
   * @param {number} axis
   */
  #turn(axis) {
    const { variable } = this.axes[axis];
    const factors = `${this.system.modulo?.[variable]}`.split('*').map(factor => (factor.trim() === 'pi' ? Math.PI : Number(factor)));
    return this.system.angles?.includes(variable) ? TURN : factors.reduce((a, b) => a * b);
  }

  #lacksVelocities() {
    const { hamiltonian, coordinates } = this.system;
    return Boolean(hamiltonian) && coordinates?.some(name => this.axes.some(axis => axis.variable === `v${name}`) && !coordinates.includes(`v${name}`)) === true;
  }

  /**
   * With each angle at the turn that is nearest to the middle of its axis.
   * @param {Record<string, number>} state
   * @param {StudyRequest} request
   */
  #place(state, request) {
    return this.axes.map(({ variable, min, max }, axis) => {
      const value = valueOf(variable, state, request);
      const turn = this.#turn(axis);
      return turn > 0 ? value - turn * Math.round((value - (Number(min) + Number(max)) / 2) / turn) : value;
    });
  }

  /**
   * @param {Job} job
   * @param {Result} result
   */
  #describe(job, result) {
    if (job.kind !== 'orbit') return `A periodic orbit: ${result.stable ? 'stable' : 'unstable'}`;
    const where = this.axes.map(axis => `${axis.variable} = ${number(onAxis(Number(job.request.start?.[axis.variable] ?? valueOf(axis.variable, {}, job.request)), axis), 6)}`);
    const ended = result.event || result.escapeTime ? ` at t = ${number(result.escapeTime ?? result.endTime, 5)}` : '';
    return `${job.label ?? where.join(', ')}:  ${result.event ?? result.class}${result.undecided ? ', but undecided' : ''}${ended}`;
  }

  /**
   * @param {Job} job
   * @param {Result} result
   * @param {AbortSignal} signal
   */
  #offers(job, result, signal) {
    const find = () => this.#add(givenRequest(job, signal).then(given =>
      post('periodicOrbit', periodicRequest({ ...job.request, system: (given ?? job.request).system }, result))));
    const more = element('details', { open: !this.hasMap || this.isCharted }, element('summary', {}, 'Pictures'), element('a', { href: `#${job.id}` }, 'Open it as a job'));
    more.addEventListener('toggle', () => more.append(...pictures(job, 'orbit', signal)), { once: true });
    const { potential, hamiltonian, definitions } = job.request.system;
    const isDriven = job.request.section?.variable === 't' || /\bt\b/.test([potential, hamiltonian, ...Object.values(definitions ?? {})].join(' '));
    const mayClose = job.kind === 'orbit' && !this.hasBodies && (!isDriven || Boolean(this.system.map));
    const undrawn = this.#lacksVelocities() ? [element('p', {}, 'Only starts are drawn on a velocity axis of a typed Hamiltonian. Map the momentum to see the orbit.')] : [];
    return [...undrawn, ...(mayClose ? [element('button', { onclick: find }, 'Find the periodic orbit')] : []), more];
  }
}

/**
 * A variable of a map at a point of an orbit. The velocities of a potential follow from its momenta; those of any other H are unknown here.
 * @param {string} name
 * @param {Record<string, number>} state
 * @param {StudyRequest} request
 */
function valueOf(name, state, { system, energy, startTime }) {
  const [first, second] = Object.keys(state).filter(column => momentumOf(column) in state);
  const turning = { [`v${first}`]: state[second], [`v${second}`]: -state[first] }[name];
  const velocity = system.hamiltonian ? NaN : state[name.replace(/^v/, 'p')] + (system.rotation ? Number(system.rotation) * (turning ?? 0) : 0);
  const ofABody = system.bodies?.flatMap(body => Object.entries(body).filter(([field]) => name === `${field}_${body.name}`))[0]?.[1];
  return Number(state[name] ?? system.parameters?.[name] ?? ofABody ?? { energy, startTime }[name] ?? velocity);
}
