/** The list of jobs, a page at a time, without the grids of sweeps. */
/** @import {Job, JobSummary} from './types.js' */
import { goTo, readAddress } from './address.js';
import { cancel, get, remove } from './api.js';
import { byId, element, messageOf, number, onAxis, part } from './dom.js';
import { KINDS } from './kinds.js';
import { PASSING } from './requests.js';
import { describeSystem } from './systems.js';

const JOBS_ON_A_PAGE = 15;
const LOOK_AGAIN_MS = { busy: 600, idle: 5000 };

const list = part('jobs');
const note = part('jobs-note');
const [newer, older] = ['newer', 'older'].map(id => byId(id, HTMLButtonElement));
let timer = 0;
let looking = new AbortController();

/**
 * Those that lead to the page on screen.
 * @type {string[]}
 */
let cursors = [];

/** @type {Map<string, string>} */
const titles = new Map();

/** @param {Job} job */
export function titleOf({ kind, label, request: whole, pointSetName }) {
  const request = whole.grid ?? whole;
  const varied = [whole.vary?.variable, whole.family?.variable, ...request.axes?.map(axis => axis.variable) ?? []];
  const energy = typeof request.energy === 'number' && !varied.includes('energy') ? [`energy ${number(request.energy, 6)}`] : [];
  const region = whole.axes?.map(axis => `${axis.variable} ${[axis.min, axis.max].map(end => number(onAxis(Number(end), axis))).join(' to ')}`);
  const what = region ?? (whole.vary ? [`sweep of ${whole.vary.variable}`] : pointSetName ? [] : [whole.points ? 'a list of starts' : KINDS[kind].title]);
  return [...(label ? [label] : [describeSystem(request.system, varied), ...energy, ...what]), ...(pointSetName ? [pointSetName] : [])].join(', ');
}

/** Looks again, and goes on looking: often while a job is unfinished. */
export async function refreshJobs() {
  clearTimeout(timer);
  looking.abort();
  const { signal } = looking = new AbortController();
  let busy = false;
  try {
    const cursor = cursors.length > 0 ? `&cursor=${encodeURIComponent(cursors[cursors.length - 1])}` : '';
    /** @type {{items: JobSummary[], nextCursor: string | null}} */
    const { items, nextCursor } = await get(`v1/jobs?view=summary&children=false&limit=${JOBS_ON_A_PAGE}${cursor}`, signal);
    const jobs = items.filter(job => job.label !== PASSING);
    busy = jobs.some(job => !job.done);

    // A job is named after its request, which is fetched once.
    for (const job of jobs.filter(each => !titles.has(each.id))) titles.set(job.id, titleOf(await get(`v1/jobs/${job.id}`, signal)));
    note.textContent = jobs.length === 0 ? 'None here.' : '';
    show(jobs);
    Object.assign(newer, { disabled: cursors.length === 0, onclick: () => turnTo(cursors.slice(0, -1)) });
    Object.assign(older, { disabled: nextCursor === null, onclick: () => turnTo([...new Set([...cursors, nextCursor ?? ''])]) });
  } catch (error) {
    if (signal.aborted) return;
    note.textContent = messageOf(error);
  }
  timer = setTimeout(refreshJobs, busy ? LOOK_AGAIN_MS.busy : LOOK_AGAIN_MS.idle);
}

/** @param {string[]} page */
function turnTo(page) {
  cursors = page;
  refreshJobs();
}

/**
 * Rows are updated in place, or the keyboard would lose its position at every look.
 * @param {JobSummary[]} jobs
 */
function show(jobs) {
  [...list.children].filter(row => !jobs.some(job => `job-${job.id}` === row.id)).forEach(row => row.remove());
  jobs.forEach((job, index) => {
    const row = document.getElementById(`job-${job.id}`) ?? list.insertBefore(newRow(job), list.children[index]);
    const [link, state, stop, , progress] = /** @type {HTMLCollectionOf<HTMLElement>} */ (row.children);
    const seconds = (Date.parse(job.finishedAt ?? '') - Date.parse(job.createdAt)) / 1000;
    const when = new Date(job.createdAt).toLocaleString(undefined, { dateStyle: 'short', timeStyle: 'short' });
    link.ariaCurrent = `${readAddress().job === job.id}`;
    state.textContent = `${when}, ${job.state}${job.state === 'succeeded' ? ` in ${number(seconds, 2)} s` : ''}`;
    Object.assign(progress, { max: job.progress.total, value: job.progress.completed });
    progress.hidden = stop.hidden = job.done;
  });
}

/** @param {JobSummary} job */
function newRow({ id, kind }) {
  const title = titles.get(id) ?? kind;

  /** @param {Promise<unknown>} action */
  const thenLook = action => action.then(refreshJobs, error => { note.textContent = messageOf(error); });

  // It cannot be undone, so it takes a second press, which a double click is not.
  const erase = element('button', { ariaLabel: `Delete ${title}`, onblur: () => { erase.textContent = 'Delete'; } }, 'Delete');
  erase.onclick = ({ detail }) => {
    if (erase.textContent === 'Delete' || detail > 1) erase.textContent = 'Really?';
    else thenLook(remove(id).then(() => readAddress().job === id && goTo('', true)));
  };
  return element('li', { id: `job-${id}` },
    element('a', { href: `#${id}`, onclick: () => scrollTo(0, 0) }, title),
    element('span'),
    element('button', { onclick: () => thenLook(cancel(id)), ariaLabel: `Cancel ${title}` }, 'Cancel'),
    erase,
    element('progress', { ariaLabel: `Progress of ${title}` }));
}
