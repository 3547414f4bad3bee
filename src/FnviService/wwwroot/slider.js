/** A slider for the energy or a parameter: a coarse map while it moves, and the whole job once it is let go. */
import { historyEntry, readAddress, updateAddress } from './address.js';
import { follow, get, post, remove } from './api.js';
import { byId, part } from './dom.js';
import { draft, edit, onChange } from './draft.js';
import { clearFaults, showFaults } from './faults.js';
import { checkedRequest, submit } from './form.js';
import { setField } from './inputs.js';
import { usedFields } from './kinds.js';
import { isRecord, same } from './paths.js';
import { coarseRequest } from './requests.js';
import { writtenOut } from './systems.js';
import { report, showCoarse, showJob, stopViewing } from './view.js';

const STEPS = 100;

// A key is not let go as a pointer is, so a pause stands for that.
const PAUSE_MS = 700;

const slider = byId('slider', HTMLInputElement);
const choice = byId('slid', HTMLSelectElement);

/** It spans 0 to twice the middle, which stays until a value is typed. */
let range = { variable: '', middle: 0, value: 0 };

/** The variable that the user last chose. */
let preferred = '';

const motion = { isHeld: false, hasMoved: false, isUnsent: false, isLetGo: false, isFollowed: false, timer: 0 };

/** The slider's last job, its place in the history, and the job that was on screen before it. */
let last = { job: '', entry: '', before: '' };

/** @param {unknown} value A number, or a ratio such as 1/8. */
function numberIn(value) {
  const [above, below = 1, ...more] = `${value}`.split('/').map(Number);
  return more.length === 0 ? above / below : NaN;
}

function draw() {
  const { energy, system, axes = [], vary } = usedFields(draft);
  const { parameters } = writtenOut(system);
  const values = new Map(Object.entries({ energy, ...(isRecord(parameters) && parameters) })
    .filter(([name, value]) => Number.isFinite(numberIn(value)) && name !== vary?.variable && !axes?.some(axis => axis.variable === name)));
  const names = [...values.keys()];
  if (!same(names, [...choice.options].map(option => option.value))) {
    choice.replaceChildren(...names.map(name => new Option(name, name, false, name === preferred)));
  }
  part('sliders').hidden = names.length === 0;

  const value = numberIn(values.get(choice.value));
  if (choice.value !== range.variable || value !== range.value) {
    range = { variable: choice.value, middle: value, value };
    slider.value = '0';
  }
  slider.ariaLabel = range.variable;
  part('slid-value').textContent = slider.ariaValueText = `${Number(value.toPrecision(6))}`;
}

function move() {
  const value = Number((range.middle + (Math.abs(range.middle) || 1) * Number(slider.value) / STEPS).toPrecision(12));
  range.value = value;
  edit(request => setField(request, range.variable === 'energy' ? ['energy'] : ['system', 'parameters', range.variable], value));
  Object.assign(motion, { hasMoved: true, isUnsent: true, isLetGo: false });
  clearTimeout(motion.timer);
  if (!motion.isHeld) motion.timer = setTimeout(letGo, PAUSE_MS);
  keepUp();
}

function letGo() {
  Object.assign(motion, { isHeld: false, isLetGo: motion.isUnsent });
  keepUp();
}

// One job at a time, of wherever the slider has got to.
async function keepUp() {
  if (motion.isFollowed) return;
  motion.isFollowed = true;
  while (motion.hasMoved || motion.isLetGo) {
    const isLast = !motion.hasMoved;
    Object.assign(motion, { hasMoved: false }, isLast && { isLetGo: false, isUnsent: false });
    try {
      await (isLast ? computeWhole() : computeCoarse());
    } catch (error) {
      // A preview of some other value must not stay.
      if (isLast) await showJob();
      showFaults(error, { quietly: true });
      report(error);
    }
  }
  motion.isFollowed = false;
}

async function computeCoarse() {
  const { variable, value } = range;
  const request = checkedRequest();
  const { axes, sample } = usedFields(draft);
  const isMap = draft.kind === 'grid' && axes?.length === 2 && !sample;
  await dropUnfinished();
  if (!isMap) return;
  const { id } = await post('grid', coarseRequest({ ...request, axes }));
  const job = await follow(id, new AbortController().signal, () => {});
  if (job.state === 'succeeded') showCoarse(await get(`v1/jobs/${id}/files/preview.json`), `A coarse preview at ${variable} = ${value}`);
  clearFaults();
  await remove(id);
}

async function computeWhole() {
  const before = readAddress().job;
  const { id } = await submit(historyEntry() === last.entry);
  last = { job: id, entry: historyEntry(), before };
}

// A job that the slider has left behind would only hold up the next one.
async function dropUnfinished() {
  if (last.job === '' || last.job !== readAddress().job || (await get(`v1/jobs/${last.job}`)).done) return;
  stopViewing();
  updateAddress({ job: last.before, orbits: [] });
  await remove(last.job);
}

export function setUpSlider() {
  Object.assign(slider, { min: -STEPS, max: STEPS, oninput: move, onpointerup: letGo, onpointercancel: letGo });
  slider.onpointerdown = () => { motion.isHeld = true; };
  choice.onchange = () => {
    preferred = choice.value;
    draw();
  };
  onChange(draw);
}
