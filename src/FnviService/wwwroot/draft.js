/**
 * The form's whole state is one draft: a kind of job, and a request with only what the user gave. Inputs edit it, and
 * are drawn from it; none keeps a value of its own. Edits stay with their place in the history, for Back and Forward.
 */
/** @import {Draft, Job, StudyRequest} from './types.js' */
import { historyEntry, readAddress } from './address.js';
import { draftOf, requestOf } from './kinds.js';
import { same } from './paths.js';

/** @type {Draft} */
export let draft = { kind: 'grid', request: { system: {} } };

/**
 * The job on screen, as it was given and as the service filled it in.
 * @type {{given: Draft, resolved: Draft, isOld: boolean} | null}
 */
export let onShow = null;

/** @type {((source?: EventTarget | null) => void)[]} */
const listeners = [];

/** @param {(source?: EventTarget | null) => void} draw Gets the input that is being typed in, whose text must be left alone. */
export const onChange = draw => listeners.push(draw);

/** @param {EventTarget | null} [source] */
export const redraw = source => listeners.forEach(draw => draw(source));

export const isOnShow = () => onShow !== null && draft.kind === onShow.given.kind && same(requestOf(draft), requestOf(onShow.given));

/** @param {string} name */
const recall = name => JSON.parse(sessionStorage.getItem(name) ?? 'null');

/**
 * @param {string} name
 * @param {unknown} value
 */
function remember(name, value) {
  try {
    sessionStorage.setItem(name, JSON.stringify(value));
  } catch {
    // It is too large to keep, and an older one must not come back in its place.
    sessionStorage.removeItem(name);
  }
}

/**
 * What would be work to make again: the last request with a typed formula, and the last table. It is only ever offered.
 * @returns {{typed: StudyRequest | null, pointSet: string | null}}
 */
export const shelf = () => ({ typed: recall('typed'), pointSet: recall('pointSet') });

/**
 * @param {Draft} next
 * @param {EventTarget | null} [source]
 */
export function replace(next, source) {
  draft = next;
  remember(historyEntry(), draft);
  if (draft.request.pointSet) remember('pointSet', draft.request.pointSet);
  redraw(source);
}

/**
 * The label goes, since it was that of another request.
 * @param {(request: StudyRequest, next: Draft) => void} change
 * @param {EventTarget | null} [source]
 */
export function edit(change, source) {
  const next = structuredClone(draft);
  delete next.request.label;
  change(next.request, next);
  const { system } = next.request;
  if (!system.name && (!same(system, draft.request.system) || same(system, shelf().typed?.system))) remember('typed', next.request);
  replace(next, source);
}

/** @param {StudyRequest} grid What the form has until it is edited, or shows a job. */
export function begin(grid) {
  draft = draftOf('grid', { ...grid, label: null });
}

/** On arriving at a place in the history, before its job is known. */
export function arrive() {
  draft = recall(historyEntry()) ?? draft;
  onShow = null;
  redraw();
}

/**
 * Takes the draft along to the job that was made of it, so that Back finds the earlier job's own request.
 * @param {() => void} navigate
 */
export function carry(navigate) {
  if (readAddress().job !== '') sessionStorage.removeItem(historyEntry());
  navigate();
  remember(historyEntry(), draft);
}

/**
 * @param {Job} job
 * @param {StudyRequest | null} given
 */
export function showInForm(job, given) {
  onShow = { given: draftOf(job.kind, given ?? job.request), resolved: draftOf(job.kind, job.request), isOld: given === null };
  if (recall(historyEntry()) === null) draft = onShow.given;
  redraw();
}
