/** A field that is a list, such as axes or events, has a row of inputs for each item, made from its fieldset's template. */
import { element } from './dom.js';
import { draft, edit } from './draft.js';
import { form, keysAt, setField } from './inputs.js';
import { valueAt } from './paths.js';

const lists = /** @type {HTMLElement[]} */ ([...form.querySelectorAll('fieldset:has(> template)')]);

/**
 * @param {HTMLElement} list
 * @returns {object[]}
 */
const itemsOf = list => valueAt(draft.request, keysAt(list)) ?? [];

/** @param {HTMLElement} list */
const rowsIn = list => [...list.querySelectorAll('.row')];

/**
 * @param {HTMLElement} list
 * @param {object[]} items
 */
const setItems = (list, items) => edit(request => setField(request, keysAt(list), items.length > 0 ? items : undefined));

export function bindLists() {
  for (const list of lists) {
    list.querySelector('.add')?.addEventListener('click', () => {
      setItems(list, [...itemsOf(list), {}]);
      rowsIn(list).at(-1)?.querySelector('input')?.focus();
    });
  }
}

export function drawLists() {
  for (const list of lists) {
    const rows = rowsIn(list);
    for (const spare of rows.slice(itemsOf(list).length)) spare.remove();
    for (let i = rows.length; i < itemsOf(list).length; i++) list.querySelector('.add')?.before(newRow(list, i));
  }
}

/**
 * @param {HTMLElement} list
 * @param {number} index
 */
function newRow(list, index) {
  function remove() {
    /** @type {HTMLElement} */ (list.querySelector('.add')).focus();
    setItems(list, itemsOf(list).filter((_, i) => i !== index));
  }
  const row = element('div', { className: 'row' },
    /** @type {HTMLTemplateElement} */ (list.querySelector('template')).content.cloneNode(true),
    element('button', { type: 'button', ariaLabel: `Remove ${list.dataset.item} ${index + 1}`, onclick: remove }, '×'));
  for (const control of row.querySelectorAll('input')) {
    control.dataset.path = `${list.dataset.path}[${index}].${control.dataset.key ?? control.name}`;
    control.name += index;
  }
  return row;
}
