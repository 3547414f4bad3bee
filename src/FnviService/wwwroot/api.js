/** @import {Job, StudyRequest} from './types.js' */
import { byId, part, uniqueName } from './dom.js';

// What the service answers while its database is away, and a proxy while the service is.
const AWAY = [502, 503, 504];
const PAUSE_MS = 700;
const MOST_DROPS = 3;

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {Record<string, string[]>} [fields] What to mend in each field at fault.
   */
  constructor(message, fields = {}, status = 0) {
    super(message);
    this.fields = fields;
    this.status = status;
  }
}

const keyForm = byId('key-form', HTMLFormElement);
const keyInput = byId('key', HTMLInputElement);

/** @type {Promise<void> | null} */
let asking = null;

/** The key is kept for this tab only. */
export const key = () => sessionStorage.getItem('key');

/** Requests that are refused together wait for the same answer. */
function askForKey() {
  return asking ??= new Promise(resolve => {
    part('key-error').textContent = key() === null ? '' : 'That key was not accepted.';
    keyForm.hidden = false;
    keyInput.focus();
    keyForm.onsubmit = event => {
      event.preventDefault();
      sessionStorage.setItem('key', keyInput.value.replace(/[^!-~]/g, ''));
      keyForm.reset();
      keyForm.hidden = true;
      asking = null;
      resolve();
    };
  });
}

/**
 * Tries until the service answers, and says so meanwhile. Every call of the page is safe to repeat.
 * @param {string} path
 * @param {RequestInit} init
 */
async function answerTo(path, init) {
  for (let drops = 0; drops < MOST_DROPS;) {
    try {
      const response = await fetch(path.replace(/^\//, ''), init);
      const body = await response.blob();
      part('offline').hidden = !AWAY.includes(response.status);
      if (part('offline').hidden) return { ok: response.ok, status: response.status, body };
    } catch {
      init.signal?.throwIfAborted();
      const isLive = await fetch('health/live').then(response => response.ok, () => false);
      part('offline').hidden = isLive;
      drops = isLive ? drops + 1 : 0;
    }
    await new Promise(resolve => setTimeout(resolve, PAUSE_MS));
  }
  throw new ApiError('The service broke off the connection. What was sent may be too large.');
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 * @returns {Promise<Blob>}
 */
export async function call(path, init = {}) {
  const sent = key();
  const { ok, status, body } = await answerTo(path, { ...init, headers: { ...init.headers, ...(sent && { Authorization: `Bearer ${sent}` }) } });
  init.signal?.throwIfAborted();
  if (status === 401) {
    if (sent === key()) await askForKey();
    return call(path, init);
  }
  if (ok || (status === 404 && init.method === 'DELETE')) return body;
  const problem = await json(body).catch(() => ({}));
  throw new ApiError(problem.detail ?? `The service answered ${status}.`, problem.errors, status);
}

/** @param {Blob} body */
export const json = async body => JSON.parse(await body.text());

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export async function get(path, signal) {
  const answer = await json(await call(path, { signal }));
  signal?.throwIfAborted();
  return answer;
}

/** @param {string} id */
export const cancel = id => call(`v1/jobs/${id}/cancel`, { method: 'POST' });

/** @param {string} id */
export const remove = id => call(`v1/jobs/${id}`, { method: 'DELETE' });

/**
 * A job's request with no default filled in; null if an earlier release stored it.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<StudyRequest | null>}
 */
export const givenRequest = (job, signal) =>
  get(`v1/jobs/${job.id}/request`, signal).catch(error => (error instanceof ApiError && error.status === 404 ? null : Promise.reject(error)));

/** @param {string} kind */
export const routeOf = kind => `v1/${{ periodicOrbit: 'periodic-orbits', equilibria: 'equilibria' }[kind] ?? `${kind}s`}`;

/**
 * @param {string} kind
 * @param {object} request
 * @returns {Promise<Job>}
 */
export async function post(kind, request) {
  const headers = { 'Content-Type': 'application/json', 'Idempotency-Key': uniqueName() };
  return json(await call(routeOf(kind), { method: 'POST', body: JSON.stringify(request), headers }));
}

/**
 * Reports a job as it goes, and returns it once it is done.
 * @param {string} id
 * @param {AbortSignal} signal
 * @param {(job: Job) => void} report
 * @returns {Promise<Job>}
 */
export async function follow(id, signal, report) {
  for (let wait = 0; ; wait = 0.4) {
    const job = await get(`v1/jobs/${encodeURIComponent(id)}?wait=${wait}`, signal);
    report(job);
    if (job.done) return job;
  }
}

/**
 * An address for a file that an image or a link can use, since they cannot send the key themselves.
 * @param {string} url
 * @param {AbortSignal} [signal]
 */
export const localUrl = async (url, signal) => URL.createObjectURL(await call(url, { signal }));

/**
 * One of a job's tables of numbers, a record for each row.
 * @param {Job} job
 * @param {string} name
 * @param {AbortSignal} signal
 * @returns {Promise<Record<string, number>[]>}
 */
export async function rowsOf(job, name, signal) {
  const text = await (await call(`v1/jobs/${job.id}/files/${name}`, { signal })).text();
  const [names, ...rows] = text.trimEnd().split('\n').map(line => line.split(','));
  return rows.map(row => Object.fromEntries(names.map((column, i) => [column, parseFloat(row[i])])));
}
