/** The job on screen. */
/** @import {Job, Preview, StudyRequest} from './types.js' */
import { goTo, readAddress } from './address.js';
import { cancel, follow, get, givenRequest, post } from './api.js';
import { messageOf, number, part } from './dom.js';
import { arrive, showInForm } from './draft.js';
import { resultOf, statistics, takeAway, warnings } from './facts.js';
import { refreshJobs, titleOf } from './jobs.js';
import { showMap, showTraces } from './map.js';
import { Orbits } from './orbits.js';
import { mainPicture, pictures } from './pictures.js';
import { zoomRequest } from './requests.js';
import { rowsTable } from './rows.js';

const welcome = { title: part('title').textContent, status: part('status').textContent };

// Whatever is still loading stops when another job is chosen.
let viewing = new AbortController();

/** @param {unknown} error */
export function report(error) {
  part('notice').textContent = messageOf(error);
}

/** @param {Job} job */
function stateOf(job) {
  const left = job.progress.secondsLeft;
  if (!job.done) return job.state === 'queued' ? 'Waiting for a worker…' : `Computing…${left ? ` about ${Math.ceil(left)} s left` : ''}`;
  if (job.state === 'succeeded') return `Finished in ${number((Date.parse(job.finishedAt ?? '') - Date.parse(job.createdAt)) / 1000, 2)} s.`;
  return job.error ?? 'The job was canceled.';
}

export function stopViewing() {
  viewing.abort();
  part('running').hidden = true;
  for (const emptied of ['notice', 'warnings', 'picture', 'rows', 'facts', 'orbit']) part(emptied).replaceChildren();
  showTraces([]);
  return (viewing = new AbortController()).signal;
}

/**
 * It stays until the whole map takes its place.
 * @param {Preview} preview
 * @param {string} title
 */
export function showCoarse(preview, title) {
  stopViewing();
  part('title').textContent = title;
  part('status').textContent = 'Let the slider go for the whole map.';
  part('map').dataset.coarse = '';
  showMap(preview, () => {}, () => {});
}

/** @param {Job} job */
function showProgress(job) {
  part('title').textContent = part('title').title = titleOf(job);
  part('status').textContent = stateOf(job);
  part('running').hidden = job.done;
  Object.assign(part('progress'), { max: job.progress.total, value: job.progress.completed });
  part('cancel').onclick = () => cancel(job.id).catch(report);
}

/** Shows the job that the address names. */
export async function showJob() {
  const signal = stopViewing();
  const id = readAddress().job;

  // The keyboard goes on with a zoomed map, and from the button to its result.
  const focused = document.activeElement;
  const wantsFocus = part('map').contains(focused) || focused === part('compute');
  part('map').hidden = id === '' || !('coarse' in part('map').dataset);
  delete part('map').dataset.coarse;
  part('title').textContent = welcome.title;
  part('status').textContent = welcome.status;
  if (!part('sliders').contains(focused)) for (const scrolled of [window, part('main')]) scrolled.scrollTo(0, 0);
  arrive();
  refreshJobs();
  if (id === '') return;

  try {
    /** @type {Job} */
    const first = await get(`v1/jobs/${encodeURIComponent(id)}`, signal);
    const given = await givenRequest(first, signal);
    showInForm(first, given);
    showProgress(first);
    const job = first.done ? first : await follow(id, signal, showProgress);
    refreshJobs();
    if (job.state === 'succeeded') await showResult(job, given ?? job.request, signal);
    else part('map').hidden = true;
    if (wantsFocus && [focused, document.body].includes(document.activeElement)) part('canvas').focus({ preventScroll: true });
  } catch (error) {
    if (signal.aborted) return;
    part('map').hidden = part('running').hidden = true;
    report(error);
  }
}

/**
 * @param {Job} job
 * @param {StudyRequest} given
 * @param {AbortSignal} signal
 */
async function showResult(job, given, signal) {
  const result = await resultOf(job, signal);
  const file = job.files.find(each => each.name === 'preview.json');
  /** @type {Preview | undefined} */
  const preview = file && await get(file.url, signal);
  if (job.kind === 'grid') {
    const grid = { given, resolved: job.request, result };
    const orbits = new Orbits(grid, preview !== undefined, signal);
    if (preview) showMap(preview, values => orbits.pickCell(values), ranges => post('grid', zoomRequest(grid, ranges)).then(zoom => goTo(zoom.id), report));
    else part('rows').replaceChildren(...rowsTable(job, (row, name) => orbits.pickRow(row, name), signal));
  }
  part('map').hidden = !preview;
  part('rows').classList.toggle('first', Boolean(job.request.pointSet ?? job.request.points));
  if (!preview || job.request.section) part('picture').replaceChildren(...pictures(job, mainPicture(job), signal));
  part('warnings').replaceChildren(...warnings(result));
  part('facts').replaceChildren(...statistics(result), ...takeAway(job));
}
