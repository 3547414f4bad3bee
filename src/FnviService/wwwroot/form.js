/** @import {BuiltInSystem, Job, Preview} from './types.js' */
import { goTo } from './address.js';
import { call, follow, get, post } from './api.js';
import { byId } from './dom.js';
import { clearFaults, markFormula, showFaults } from './faults.js';
import { AUTOMATIC, changeKind, fill, read, TYPED } from './fields.js';
import { form, input, spellPairs, text } from './inputs.js';
import { coarseRequest, KINDS } from './requests.js';
import { offerSliders } from './sliders.js';

const HELP = 'Use + - * / ^, pi, t, if(a < b, c, d), and functions such as sqrt, exp, log, sin and atan2.';

const uploaded = byId('uploaded', HTMLElement);

/** @type {BuiltInSystem[]} */
let systems = [];

/** @type {BuiltInSystem | undefined} */
let builtIn;

/** @type {(preview: Preview) => void} */
let showCoarse;

/** What the sliders have asked for: whether they are being followed, whether they have moved since, and their last job. */
const sliding = { busy: false, moved: false, released: false, job: '' };

/** @param {(preview: Preview) => void} coarse Shows a passing map. */
export async function setUpForm(coarse) {
  showCoarse = coarse;
  form.onsubmit = event => {
    event.preventDefault();
    submit().then(() => byId('title', HTMLElement).scrollIntoView({ block: 'nearest' }), error => showFaults(error, true));
  };
  form.onchange = adjust;
  input('kind').onchange = changeKind;
  input('potential').oninput = () => markFormula();
  input('time').oninput = () => { input('periods').value = ''; };
  input('periods').oninput = () => { input('time').value = ''; };
  input('classifyBy').onchange = () => { input('time').value = ''; };
  input('table').onchange = input('columns').onchange = () => upload().catch(error => showFaults(error, false));
  uploaded.querySelector('button')?.addEventListener('click', () => {
    input('pointSet').value = input('table').value = '';
    adjust();
  });

  systems = await get('v1/systems');
  input('system').append(...systems.map(system => new Option(system.name)), new Option('Type a formula…', TYPED));
  input('system').onchange = () => choose(systems.find(system => system.name === text('system')));
  choose(systems[0]);
}

/**
 * @param {Job} job
 * @param {string[]} auto
 */
export function showInForm(job, auto) {
  builtIn = systems.find(system => system.name === (job.request.grid ?? job.request).system.name);
  const pointSet = text('pointSet');
  fill(job.kind, job.request, builtIn, auto);
  if (text('pointSet') !== pointSet || pointSet === '') input('table').value = '';
  clearFaults();
  adjust();
}

/**
 * A formula starts from whatever was on the form, so that a built-in system can be altered.
 * @param {BuiltInSystem | undefined} system
 */
function choose(system) {
  if (system) {
    fill(text('kind'), system.example, system, []);
    input('table').value = '';
  } else {
    input('definitions').value = [spellPairs(builtIn?.definitions, '\n'), text('definitions')].join('\n').trim();
    input('classifyBy').value = 'sali';
    input('time').value = '';
  }
  builtIn = system;
  adjust();
  clearFaults();
}

// Shows the parts of the form that the request has a use for.
function adjust() {
  input('potential').readOnly = input('coordinates').readOnly = input('formulaKind').disabled = builtIn !== undefined;
  byId('about', HTMLElement).textContent = builtIn?.description ?? HELP;
  uploaded.hidden = text('pointSet') === '';
  uploaded.children[0].textContent = uploaded.dataset[text('pointSet')] ?? 'The starts are an uploaded table.';
  for (const part of /** @type {NodeListOf<HTMLElement>} */ (form.querySelectorAll('[data-kinds]'))) {
    part.hidden = !part.dataset.kinds?.split(' ').includes(text('kind')) || ('axes' in part.dataset && !uploaded.hidden);
  }
  form.querySelector('.primary')?.replaceChildren(`Compute ${KINDS[text('kind')]}`);
  offerSliders(released => {
    Object.assign(sliding, { moved: true, released });
    if (!sliding.busy) followSliders().catch(error => showFaults(error, false)).finally(() => { sliding.busy = false; });
  });
}

async function submit() {
  clearFaults();

  // A table that was refused must not give way to the axes.
  if (text('pointSet') === '' && ['grid', 'sweep'].includes(text('kind'))) await upload();
  const job = await post(text('kind'), read());
  goTo(job.id, AUTOMATIC.filter(name => text(name) === ''));
  return job;
}

// One coarse map at a time, of wherever the slider has got to; and the whole job once it is let go.
async function followSliders() {
  sliding.busy = true;
  while (sliding.moved) {
    sliding.moved = false;
    if (sliding.job) await call(`v1/jobs/${sliding.job}/cancel`, { method: 'POST' }).finally(() => { sliding.job = ''; });
    const request = read();
    if (text('kind') === 'grid' && request.axes?.length === 2 && !request.sample) {
      const job = await follow((await post('grid', coarseRequest(request))).id, new AbortController().signal, () => {});
      if (job.state === 'succeeded') showCoarse(await get(`v1/jobs/${job.id}/files/preview.json`));
      clearFaults();
      await call(`v1/jobs/${job.id}`, { method: 'DELETE' });
    }
    if (sliding.released && !sliding.moved) sliding.job = (await submit()).id;
  }
}

async function upload() {
  const file = input('table').files?.[0];
  if (!file) return;
  input('pointSet').value = '';
  adjust();
  const query = text('columns') === '' ? '' : `?columns=${encodeURIComponent(text('columns'))}`;
  /** @type {{id: string, count: number, columns: string[], notes: string[]}} */
  const table = await (await call(`v1/point-sets${query}`, { method: 'POST', body: await file.arrayBuffer() })).json();
  input('pointSet').value = table.id;
  uploaded.dataset[table.id] = [`${table.count.toLocaleString('en')} starts, with ${table.columns.join(', ')}.`, ...table.notes].join(' ');
  clearFaults();
  adjust();
}
