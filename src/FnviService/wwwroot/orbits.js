/** The orbits that were clicked: their points on the map, and a card for each beside it. */
/** @import {Grid, Job, Result, Row, Trace} from './types.js' */
import { readAddress, updateAddress } from './address.js';
import { follow, givenRequest, post } from './api.js';
import { MANIFOLD_COLOURS, ORBIT_COLOURS, sample } from './colours.js';
import { element, messageOf, number, onAxis, part } from './dom.js';
import { resultOf, statistics, warnings } from './facts.js';
import { refreshJobs } from './jobs.js';
import { showTraces } from './map.js';
import { Overlay, valueOf } from './overlay.js';
import { mainPicture, pictures } from './pictures.js';
import { cellRequest, manifoldsRequest, periodicRequest, rowRequest } from './requests.js';
import { bodiesOf, writtenOut } from './systems.js';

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
    this.hasBodies = bodiesOf(this.system).length > 0;
    this.axes = hasMap ? grid.resolved.axes ?? [] : [];
    this.overlay = new Overlay(grid.resolved, this.axes);
    for (const id of readAddress().orbits.slice(-ORBIT_COLOURS.length)) this.#add(Promise.resolve({ id }), id);
    this.#draw();
  }

  /** @param {Record<string, number>} values */
  pickCell(values) {
    const request = cellRequest(this.grid, values);

    // With no energy the system may be driven, and its map then lies on the stroboscopic section.
    const mayBeDriven = this.grid.resolved.energy === null && !request.section && !this.system.map && !this.hasBodies;
    this.#add(mayBeDriven ? post('orbit', { ...request, section: { variable: 't', value: request.startTime } }).catch(() => post('orbit', request)) : post('orbit', request));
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
      orbit.traces = await this.overlay.traces(job, result, colour, signal);
      this.#draw();
      heading.textContent = this.#describe(job, result);
      orbit.card.append(...(result.manifoldPoints ? [manifoldKey()] : []), ...statistics({ ...result, step: undefined, units: null }), ...warnings(result), ...this.#offers(job, result, signal));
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
   * @param {Job} job
   * @param {Result} result
   */
  #describe(job, result) {
    if (job.request.manifolds) return 'The manifolds of a periodic orbit';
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
    /** @param {typeof periodicRequest} requestOf */
    const follows = requestOf => () => this.#add(givenRequest(job, signal).then(given =>
      post('periodicOrbit', requestOf({ ...job.request, system: (given ?? job.request).system }, result))));
    const more = element('details', { open: !this.hasMap || this.overlay.isCharted }, element('summary', {}, 'Pictures'), element('a', { href: `#${job.id}` }, 'Open it as a job'));
    more.addEventListener('toggle', () => more.append(...pictures(job, mainPicture(job), signal)), { once: true });

    // A drive has a section only if it repeats.
    const { potential, hamiltonian, definitions } = job.request.system;
    const isDriven = /\bt\b/.test([potential, hamiltonian, ...Object.values(definitions ?? {})].join(' '));
    const mayClose = job.kind === 'orbit' && !this.hasBodies && (!isDriven || job.request.section?.variable === 't');

    // With more multipliers the cuts are no curves. Where H is conserved, two of them are 1.
    const hasManifolds = result.stable === false && !job.request.manifolds && result.multipliers?.length === (result.energy === null ? 2 : 4);
    return [
      ...(this.overlay.lacksVelocities ? [element('p', {}, 'Only starts are drawn on a velocity axis of a typed Hamiltonian. Map the momentum to see the orbit.')] : []),
      ...(mayClose ? [element('button', { onclick: follows(periodicRequest) }, 'Find the periodic orbit')] : []),
      ...(hasManifolds && this.overlay.hasSection(job) ? [element('button', { onclick: follows(manifoldsRequest) }, 'Draw its manifolds')] : []),
      more,
    ];
  }
}

const manifoldKey = () => element('p', {}, ...Object.entries(MANIFOLD_COLOURS).flatMap(([name, colour]) => [sample('swatch', colour), ` ${name} `]));
