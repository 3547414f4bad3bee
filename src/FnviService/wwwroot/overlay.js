/** Where an orbit, or its manifolds, lie on a map. */
/** @import {Axis, Job, Result, StudyRequest, Trace} from './types.js' */
import { rowsOf } from './api.js';
import { MANIFOLD_COLOURS } from './colours.js';
import { planeOf } from './requests.js';
import { bodiesOf, momentumOf, writtenOut } from './systems.js';

// A series has every step at first, and only so far can it be drawn as a line.
const DENSE_ROWS = 1000;
const TURN = 2 * Math.PI;

/** Ends a line. */
const GAP = [NaN, NaN];

export class Overlay {
  /**
   * @param {StudyRequest} grid As the service filled it in.
   * @param {Axis[]} axes
   */
  constructor(grid, axes) {
    this.axes = axes;
    this.plane = planeOf(grid);
    this.system = writtenOut(grid.system);
    const { hamiltonian, coordinates = [] } = this.system;

    // Its axes may then be of a chart, such as the sky or orbital elements, which a series does not have.
    this.isCharted = bodiesOf(this.system).length > 0 || Boolean(grid.sun);
    this.lacksVelocities = Boolean(hamiltonian) && axes.some(({ variable }) => coordinates?.some(name => variable === `v${name}`) && !coordinates.includes(variable));
  }

  /**
   * Whether the map lies on that job's section, so that its points there can be drawn.
   * @param {Job} job
   */
  hasSection(job) {
    return this.axes.length > 0 && !this.lacksVelocities && !this.isCharted && (this.plane !== null || job.request.section?.variable === 't');
  }

  /**
   * Its points on the map's own section; or else, as on a map of two coordinates, its path.
   * @param {Job} job
   * @param {Result} result
   * @param {string} colour
   * @param {AbortSignal} signal
   * @returns {Promise<Trace[]>}
   */
  async traces(job, result, colour, signal) {
    /** @param {Record<string, number>[]} states */
    const onMap = states => states.map(state => this.#place(state, job.request)).filter(point => point.every(Number.isFinite));
    if (this.axes.length === 0) return [];
    if (this.lacksVelocities || this.isCharted) return [{ colour, style: 'rings', points: job.kind === 'orbit' ? onMap([/** @type {Record<string, number>} */ (job.request.start)]) : [] }];
    if (!this.hasSection(job)) {
      const path = onMap((await rowsOf(job, 'series.csv', signal)).slice(0, DENSE_ROWS));
      return [{ colour, style: 'line', points: this.#unwrapped(path) }, { colour, style: 'rings', points: path.slice(0, 1) }];
    }

    const met = (result.connections ?? []).filter(({ direction }) => (direction ?? null) === (this.plane?.direction ?? null));
    return [
      ...(result.manifoldPoints ? await this.#manifolds(job, signal) : []),
      { colour: MANIFOLD_COLOURS.connections, style: 'dots', points: onMap(met.map(({ state }) => state)) },
      { colour, style: job.kind === 'orbit' ? 'dots' : 'rings', points: onMap(await rowsOf(job, 'section.csv', signal)) },
    ];
  }

  /**
   * The cuts that cross the section as the map's starts do.
   * @param {Job} job
   * @param {AbortSignal} signal
   * @returns {Promise<Trace[]>}
   */
  async #manifolds(job, signal) {
    const way = !this.plane ? 0 : this.plane.direction === 'up' ? 1 : -1;

    // By their places, since a column gives way to a variable of the same name.
    const rows = (await rowsOf(job, 'manifolds.csv', signal)).map(state => {
      const [stable, , , curve, direction] = Object.values(state);
      return { stable, curve, direction, state };
    });
    return [MANIFOLD_COLOURS.unstable, MANIFOLD_COLOURS.stable].map((colour, stable) => {
      const own = rows.filter(row => row.stable === stable && row.direction === way);
      const points = own.flatMap((row, i) => [...(row.curve === own[i - 1]?.curve ? [] : [GAP]), this.#place(row.state, job.request)]);
      return { colour, style: 'line', points: this.#unwrapped(points) };
    });
  }

  /**
   * A line ends where an angle leaves the map on one side.
   * @param {number[][]} path
   */
  #unwrapped(path) {
    const turns = this.axes.map((_, axis) => this.#turn(axis));
    return path.flatMap((point, i) => (i > 0 && point.some((value, k) => Math.abs(value - path[i - 1][k]) > turns[k] / 2) ? [GAP, point] : [point]));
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

  /**
   * With each angle at the turn that is nearest to the middle of its axis.
   * @param {Record<string, number>} state
   * @param {StudyRequest} request
   */
  #place(state, request) {
    return this.axes.map(({ variable, min, max }, axis) => {
      const value = state[variable] ?? valueOf(variable, state, request);
      const turn = this.#turn(axis);
      return turn > 0 ? value - turn * Math.round((value - (Number(min) + Number(max)) / 2) / turn) : value;
    });
  }
}

/**
 * A variable of a map at a point of an orbit. The velocities of a potential follow from its momenta; those of any other H are unknown here.
 * @param {string} name
 * @param {Record<string, number>} state
 * @param {StudyRequest} request
 */
export function valueOf(name, state, { system, energy, startTime }) {
  const [first, second] = Object.keys(state).filter(column => momentumOf(column) in state);
  const turning = { [`v${first}`]: state[second], [`v${second}`]: -state[first] }[name];
  const velocity = system.hamiltonian ? NaN : state[name.replace(/^v/, 'p')] + (system.rotation ? Number(system.rotation) * (turning ?? 0) : 0);
  const ofABody = system.bodies?.flatMap(body => Object.entries(body).filter(([field]) => name === `${field}_${body.name}`))[0]?.[1];
  return Number(state[name] ?? system.parameters?.[name] ?? ofABody ?? { energy, startTime }[name] ?? velocity);
}
