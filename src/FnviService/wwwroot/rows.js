/** The cells of a grid that is no map, such as the rows of an uploaded table, or its objects: sortable, and a page at a time. */
/** @import {Job, Row, RowPage} from './types.js' */
import { get } from './api.js';
import { swatchOf } from './colours.js';
import { element, messageOf, number } from './dom.js';

const ROWS_ON_A_PAGE = 15;
const DIGITS = 6;
const LEADING = ['name', 'source_id', 'class', 'chaoticProbability'];

/**
 * @param {Job} job
 * @param {(row: Row, name: string) => void} pick
 * @param {AbortSignal} signal
 */
export function rowsTable(job, pick, signal) {
  let wanted = { sort: '', descending: false, offset: 0 };
  const hasDraws = Boolean(job.request.draws);
  const [head, body] = [element('tr'), element('tbody')];
  const count = element('span', { role: 'status' });
  const earlier = element('button', { onclick: () => show({ offset: Math.max(wanted.offset - ROWS_ON_A_PAGE, 0) }), disabled: true }, 'Previous rows');
  const later = element('button', { onclick: () => show({ offset: wanted.offset + ROWS_ON_A_PAGE }), disabled: true }, 'Next rows');

  /** @param {string} column The empty name stands for the order of the cells. */
  function heading(column) {
    const sort = () => show({ sort: column, descending: wanted.sort === column && !wanted.descending, offset: 0 });
    return element('th', { scope: 'col' }, element('button', { onclick: sort }, column || 'row'));
  }

  /**
   * @param {Row} row
   * @param {string[]} columns
   * @param {string[]} shown
   */
  function line(row, columns, shown) {
    /** @param {string} column */
    const valueOf = column => row.values[columns.indexOf(column)];
    const cells = shown.map(column => {
      const value = valueOf(column);
      if (column !== 'class') return [typeof value === 'number' && !Number.isSafeInteger(value) ? number(value, DIGITS) : `${value ?? ''}`];
      return valueOf('undecided') ? [swatchOf('undecided'), `${value}, but undecided`] : [swatchOf(`${value}`), `${value}`];
    });
    const place = `${row.cell + 1}`;
    return element('tr', row.start ? { onclick: () => pick(row, `${valueOf('name') ?? `row ${place}`}`), className: 'opens' } : {},
      element('td', {}, row.start ? element('button', { ariaLabel: `Show the orbit of row ${place}` }, place) : place),
      ...cells.map(cell => element('td', {}, ...cell)));
  }

  /** @param {{sort?: string, descending?: boolean, offset: number}} change */
  async function show(change) {
    const asked = wanted = { ...wanted, ...change };
    const query = new URLSearchParams({ ...(asked.sort && { sort: asked.sort }), objects: `${hasDraws}`, descending: `${asked.descending}`, offset: `${asked.offset}` });
    try {
      /** @type {RowPage} */
      const { total, columns, rows } = await get(`v1/jobs/${job.id}/rows?${query}&limit=${ROWS_ON_A_PAGE}`, signal);
      if (asked !== wanted) return;
      const shown = [...new Set([...LEADING.filter(column => columns.includes(column)), ...columns])];
      if (head.children.length === 0) head.append(...['', ...shown].map(heading));
      ['', ...shown].forEach((column, i) => { head.children[i].ariaSort = column !== asked.sort ? null : asked.descending ? 'descending' : 'ascending'; });
      body.replaceChildren(...rows.map(row => line(row, columns, shown)));
      count.textContent = `${asked.offset + 1} to ${asked.offset + rows.length} of ${total.toLocaleString('en')}. Click a row for ${hasDraws ? 'the orbit of its first draw' : 'its orbit'}.`;
      earlier.disabled = asked.offset === 0;
      later.disabled = asked.offset + rows.length >= total;
    } catch (error) {
      count.textContent = messageOf(error);
    }
  }

  show({ offset: 0 });
  return [element('div', { className: 'toolbar' }, earlier, later, count), element('div', { className: 'wide' }, element('table', {}, element('thead', {}, head), body))];
}
