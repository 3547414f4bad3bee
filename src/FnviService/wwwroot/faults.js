import { ApiError } from './api.js';
import { element, messageOf, part } from './dom.js';
import { draft } from './draft.js';
import { form, input, isShown, keysAt, places } from './inputs.js';
import { beginsWith, keysOf } from './paths.js';

/**
 * Copies the formula behind itself, with a mark on the word or the sign at each position.
 * @param {number[]} positions Counted from 0.
 */
export function markFormula(positions = []) {
  const words = [...`${input('potential').value} `.matchAll(/[\p{L}_][\p{L}\w]*|[\d.]+|[^]/gu)];
  part('marks').replaceChildren(...words.map(({ 0: word, index }) =>
    (positions.some(at => at >= index && at < index + word.length) ? element('mark', {}, word) : word)));
}

export function clearFaults() {
  form.querySelectorAll('span.error').forEach(old => old.remove());
  form.querySelectorAll('[aria-invalid]').forEach(old => old.removeAttribute('aria-invalid'));
  markFormula();
}

/**
 * The smallest part of the form that holds a field; or else the first that shows some of it.
 * @param {string[]} keys
 */
function placeOf(keys) {
  const shown = places().filter(isShown);
  return shown.findLast(place => beginsWith(keys, keysAt(place))) ?? shown.find(place => keys.length > 0 && beginsWith(keysAt(place), keys));
}

/**
 * Puts each message beside the part of the form that its field belongs to, and brings the first into view.
 * @param {unknown} error
 * @param {{at?: string, quietly?: boolean}} [how] The field that all of it is about; and whether to leave the view and the focus alone.
 */
export function showFaults(error, { at, quietly } = {}) {
  clearFaults();
  const errors = error instanceof ApiError && Object.keys(error.fields).length > 0 ? error.fields : { '': [messageOf(error)] };
  for (const [path, messages] of Object.entries(errors)) {
    const named = at ?? path.replace(/^grid\./, '');
    const field = named === 'system.potential' && draft.request.system.name ? 'system.added' : named;
    const place = placeOf(keysOf(field));
    const control = place?.matches('input, textarea, select') ? place : null;
    control?.setAttribute('aria-invalid', 'true');
    place?.closest('details')?.setAttribute('open', '');
    const message = element('span', { className: 'error', role: 'alert' }, `${place || !field ? '' : `${field}: `}${messages.join(' ')}`);
    (place?.closest('.row, #map-form > *:not(details), details > *') ?? part('other-faults')).append(message);
    if (control === input('potential') && control.dataset.format === 'text') {
      const positions = messages.flatMap(each => /^At position (\d+)/.exec(each)?.[1] ?? []).map(position => Number(position) - 1);
      markFormula(positions);
      if (positions.length > 0) input('potential').setSelectionRange(positions[0], positions[0]);
    }
  }
  if (quietly) return;
  /** @type {HTMLElement | null} */ (form.querySelector('[aria-invalid]'))?.focus();
  form.querySelector('span.error')?.scrollIntoView({ block: 'nearest' });
}
