/** @import {Job, Result, StudyRequest} from './types.js' */
import { follow, get, post } from './api.js';
import { byId, element, messageOf, number } from './dom.js';
import { picture, statistics, takeAway, warnings } from './facts.js';
import { setUpForm } from './form.js';
import { refreshJobs, titleOf } from './jobs.js';
import { showMap } from './map.js';
import { orbitRequest, zoomRequest } from './requests.js';

/** @param {string} id */
const part = id => byId(id, HTMLElement);

const welcome = { title: part('title').textContent, status: part('status').textContent };
const progress = byId('progress', HTMLProgressElement);

// Whatever is still loading stops when another job or cell is chosen.
let viewing = new AbortController();
let orbiting = new AbortController();

/**
 * The job on show is in the address, so that Back undoes a zoom and a link shares a map.
 * @param {Job} job
 */
function open(job) {
  location.hash = job.id;
}

/** @param {Job} job */
function stateOf(job) {
  const left = job.progress.secondsLeft;
  if (!job.done) return job.state === 'queued' ? 'Waiting for a worker…' : `Computing…${left ? ` about ${Math.ceil(left)} s left` : ''}`;
  if (job.state === 'succeeded') return `Finished in ${number((Date.parse(job.finishedAt ?? '') - Date.parse(job.createdAt)) / 1000, 2)} s.`;
  return job.error ?? 'The job was canceled.';
}

async function showJob() {
  viewing.abort();
  orbiting.abort();
  const { signal } = viewing = new AbortController();
  const id = location.hash.slice(1);
  const hadFocus = part('map').contains(document.activeElement);
  part('map').hidden = progress.hidden = true;
  for (const emptied of ['warnings', 'picture', 'facts', 'orbit']) part(emptied).replaceChildren();
  part('title').textContent = welcome.title;
  part('status').textContent = welcome.status;
  refreshJobs();
  if (id === '') return;

  try {
    const job = await follow(id, signal, latest => {
      part('title').textContent = titleOf(latest);
      part('status').textContent = stateOf(latest);
      Object.assign(progress, { hidden: latest.done, max: latest.progress.total, value: latest.progress.completed });
    });
    refreshJobs();
    if (job.state === 'succeeded') await showResult(job, signal);
    if (hadFocus) part('canvas').focus({ preventScroll: true });
  } catch (error) {
    if (!signal.aborted) part('status').textContent = messageOf(error);
  }
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
async function showResult(job, signal) {
  /** @type {Result} */
  const result = await get(`v1/jobs/${job.id}/result`, signal);
  part('warnings').replaceChildren(...warnings(result));
  part('facts').replaceChildren(...statistics(result), ...takeAway(job));
  const preview = job.files.find(file => file.name === 'preview.json');
  if (!preview) {
    part(job.kind === 'orbit' ? 'orbit' : 'picture').replaceChildren(await picture(job, signal));
    return;
  }

  showMap(
    await get(preview.url, signal),
    values => showOrbit(orbitRequest(job.request, result, values), values),
    ranges => post('grid', zoomRequest(job.request, result, ranges)).then(open, error => { part('status').textContent = messageOf(error); }));
}

/**
 * @param {StudyRequest} request
 * @param {Record<string, number>} values
 */
async function showOrbit(request, values) {
  orbiting.abort();
  const { signal } = orbiting = new AbortController();
  const heading = element('h2', {}, `The orbit at ${Object.entries(values).map(([name, value]) => `${name} = ${number(value, 6)}`).join(', ')}`);
  const status = element('p', {}, 'Computing…');
  part('orbit').replaceChildren(heading, status);
  try {
    const job = await follow((await post('orbit', request)).id, signal, latest => { status.textContent = stateOf(latest); });
    refreshJobs();
    if (job.state !== 'succeeded') return;
    /** @type {Result} */
    const result = await get(`v1/jobs/${job.id}/result`, signal);
    heading.append(`: ${result.class}${result.escapeTime ? ` at t = ${number(result.escapeTime, 5)}` : ''}`);
    status.replaceWith(...warnings(result), await picture(job, signal), ...takeAway(job));
    part('orbit').scrollIntoView({ behavior: 'smooth', block: 'nearest' });
  } catch (error) {
    if (!signal.aborted) status.textContent = messageOf(error);
  }
}

addEventListener('hashchange', showJob);
showJob();
setUpForm(open).catch(error => { part('status').textContent = messageOf(error); });
