/** Where a grid's starts come from: its axes, or an uploaded table. */
/** @import {PointSet} from './types.js' */
import { call, get, json } from './api.js';
import { complete } from './choices.js';
import { messageOf, part, setText } from './dom.js';
import { draft, edit, redraw, shelf } from './draft.js';
import { clearFaults, showFaults } from './faults.js';
import { input } from './inputs.js';
import { KINDS, sourceOf } from './kinds.js';

/** In a draft it says that a table is wanted, but that none has been accepted. The axes must not take its place. */
export const NO_TABLE = '';

/**
 * The file that "Its columns" is about, as it was when it was chosen, and the table that was last made of it.
 * @type {{name: string, bytes: Promise<ArrayBuffer>, pointSet: string} | null}
 */
let chosen = null;

/** @type {Map<string, string>} */
const descriptions = new Map();

/** Compute waits for it. */
export let uploading = Promise.resolve();

/** @param {PointSet} table */
const describe = ({ name, count, columns, notes }) =>
  [`${name ?? 'An uploaded table'}: ${count.toLocaleString('en')} starts, with ${columns.join(', ')}.`, ...notes].join(' ');

/** @param {string} id */
function descriptionOf(id) {
  if (!descriptions.has(id)) {
    descriptions.set(id, 'An uploaded table.');
    get(`v1/point-sets/${encodeURIComponent(id)}`).then(describe, messageOf).then(text => {
      descriptions.set(id, text);
      redraw(document.activeElement);
    });
  }
  return descriptions.get(id);
}

async function upload() {
  if (!chosen) return;
  const file = chosen = { ...chosen, pointSet: NO_TABLE };
  const columns = input('columns').value.trim();
  edit(request => { request.pointSet = NO_TABLE; });
  clearFaults();
  try {
    const query = new URLSearchParams({ name: file.name, ...(columns && { columns }) });
    /** @type {PointSet} */
    const table = await json(await call(`v1/point-sets?${query}`, { method: 'POST', body: await file.bytes }));
    descriptions.set(table.id, describe(table));
    if (file === chosen) edit(request => { request.pointSet = file.pointSet = table.id; }, document.activeElement);
  } catch (error) {
    if (file === chosen) showFaults(error, { at: 'pointSet' });
  }
}

export function bindTable() {
  input('table').onchange = () => {
    const file = input('table').files?.[0];
    if (!file) return;
    if (chosen) input('columns').value = '';
    chosen = { name: file.name, bytes: file.arrayBuffer(), pointSet: NO_TABLE };

    // A browser reports no change when the same file is chosen again, however it was edited.
    input('table').value = '';
    uploading = upload();
  };
  input('columns').onchange = () => { uploading = upload(); };
  part('use-axes').onclick = () => {
    edit((request, next) => {
      for (const field of ['pointSet', 'points', 'energySurface', 'box']) delete request[field];
      complete(next);
    });
    clearFaults();
  };
  part('shelved-table').onclick = () => edit(request => { request.pointSet = shelf().pointSet; });
}

export function drawTable() {
  const { pointSet } = draft.request;
  const shelved = shelf().pointSet;
  if (chosen && chosen.pointSet !== pointSet) {
    chosen = null;
    input('columns').value = '';
  }
  part('starts').hidden = !KINDS[draft.kind].fields.includes('pointSet');
  part('use-axes').hidden = sourceOf(draft).includes('axes');
  part('shelved-table').hidden = !shelved || shelved === pointSet;
  setText('uploaded', pointSet ? descriptionOf(pointSet) ?? '' : `${chosen?.name ?? 'The table'} has not been read.`);
}
