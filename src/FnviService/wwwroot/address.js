/**
 * What is on show is in the address, so that Back undoes a zoom and a link shares a map with its layer and its orbits.
 * @typedef {{job: string, layer: string, orbits: string[]}} Address
 */
import { uniqueName } from './dom.js';

/** @returns {Address} */
export function readAddress() {
  const [job, rest] = location.hash.slice(1).split('?');
  const query = new URLSearchParams(rest);
  return { job, layer: query.get('layer') ?? '', orbits: query.get('orbits')?.match(/[\w-]+/g) ?? [] };
}

/** @param {Address} address */
function spell({ job, ...rest }) {
  const query = Object.entries(rest).filter(([, value]) => value.length > 0).map(([name, value]) => `${name}=${[value].flat().map(encodeURIComponent)}`);
  return `#${job}${query.length > 0 ? '?' : ''}${query.join('&')}`;
}

/** @param {Partial<Address>} changes */
export const updateAddress = changes => history.replaceState(history.state, '', spell({ ...readAddress(), ...changes }));

/**
 * The layer stays the same.
 * @param {string} job
 * @param {boolean} [inPlace] Leaves no step for Back.
 */
export const goTo = (job, inPlace) => location[inPlace ? 'replace' : 'assign'](spell({ ...readAddress(), job, orbits: [] }));

/**
 * A name for this place in the tab's history.
 * @returns {string}
 */
export function historyEntry() {
  if (history.state === null) history.replaceState(uniqueName(), '');
  return history.state;
}
