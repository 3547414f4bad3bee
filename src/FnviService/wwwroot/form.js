/** The form: each of its parts is bound to the draft and drawn from it, and Compute sends that. */
import { goTo } from './address.js';
import { ApiError, post } from './api.js';
import { bindChoices, drawChoices } from './choices.js';
import { part, setText } from './dom.js';
import { carry, draft, isOnShow, onChange, onShow } from './draft.js';
import { drawExtras } from './extras.js';
import { clearFaults, markFormula, showFaults } from './faults.js';
import { bindIndicators, drawIndicators } from './indicators.js';
import { bindInputs, drawInputs, form, input, unreadFields } from './inputs.js';
import { KINDS, requestOf, usedFields } from './kinds.js';
import { bindLists, drawLists } from './lists.js';
import { bindModels, readingModel } from './models.js';
import { bindTable, drawTable, NO_TABLE, uploading } from './table.js';
import { bindWhole, drawWhole } from './whole.js';

const OLD_JOB = 'An earlier release kept this job only with its defaults filled in. Empty the bounds that should follow the energy.';

let isSending = false;

/** The request that the form shows. It throws if some of that cannot be sent. */
export function checkedRequest() {
  const errors = unreadFields();
  if (draft.unread) errors.request = [`The whole request, below, cannot be read. ${draft.unread.why}`];
  if (usedFields(draft).pointSet === NO_TABLE) errors.pointSet = ['Choose a table that can be read, or use the axes.'];
  if (Object.keys(errors).length > 0) throw new ApiError(Object.values(errors).join(' '), errors);
  return requestOf(draft);
}

/** @param {boolean} [inPlace] Leaves no step for Back. */
export async function submit(inPlace) {
  await Promise.all([uploading, readingModel]);
  const job = await post(draft.kind, checkedRequest());
  clearFaults();
  carry(() => goTo(job.id, inPlace));
  return job;
}

/** @param {EventTarget | null} [source] */
function draw(source) {
  const formula = input('potential').value;
  drawChoices();
  drawLists();
  drawIndicators();
  drawTable();
  drawInputs(source);
  drawExtras();
  drawWhole(source);
  if (source === input('potential') || input('potential').value !== formula) markFormula();
  setText('compute', `Compute ${KINDS[draft.kind].title}`);
  setText('differs', onShow && !isOnShow() ? 'The form differs from the job on screen.' : '');
  setText('old-job', onShow?.isOld && isOnShow() ? OLD_JOB : '');
}

export async function setUpForm() {
  // The second click of a double one may come after the answer to the first.
  part('compute').onclick = event => event.detail < 2;
  form.onsubmit = event => {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    submit().catch(showFaults).finally(() => { isSending = false; });
  };
  await bindChoices();
  for (const bind of [bindInputs, bindLists, bindIndicators, bindModels, bindTable, bindWhole]) bind();
  onChange(draw);
}
