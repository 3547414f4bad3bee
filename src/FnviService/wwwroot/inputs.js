/**
 * An input with a data-path is bound to that field of the draft. Its data-format is one of FORMATS, data-replaces lists the
 * fields that cannot go with it, and data-for lists the sorts of system that it is for, if not all.
 */
/** @import {StudyRequest} from './types.js' */
import { byId, number } from './dom.js';
import { draft, edit, isOnShow, onShow, redraw } from './draft.js';
import { FORMATS } from './formats.js';
import { isUsed } from './kinds.js';
import { keysOf, setAt, valueAt } from './paths.js';
import { byName, sortOf, writtenOut } from './systems.js';

export const form = byId('map-form', HTMLFormElement);

/** @param {string} name */
export const input = name => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/** The parts of the form that show a field. */
export const places = () => /** @type {HTMLElement[]} */ ([...form.querySelectorAll('[data-path]')]);

/** @param {HTMLElement} place */
export const keysAt = place => keysOf(place.dataset.path ?? '');

/** @param {HTMLElement} place */
export const isShown = place => place.closest('[hidden]') === null;

/** @param {HTMLElement} control */
const formatOf = control => FORMATS[control.dataset.format ?? 'text'];

/**
 * @param {EventTarget | null} target
 * @returns {target is HTMLInputElement}
 */
const isBound = target => target instanceof HTMLElement && target.matches(':is(input, textarea)[data-path]');

/**
 * Sets a field, as the form shows it, to a value.
 * @param {StudyRequest} request
 * @param {string[]} keys
 * @param {unknown} value
 */
export function setField(request, keys, value) {
  // With other units a built-in system's own numbers change, so they must not be written out first.
  if (keys[0] === 'system' && keys[1] !== 'units') {
    const system = writtenOut(request.system);
    setAt(system, keys.slice(1), value);
    request.system = byName(system);
  } else {
    setAt(request, keys, value);
  }
}

/**
 * What an input says. A formula is kept as it was typed, since errors count its letters, and stays even if it is empty.
 * @param {HTMLInputElement} control
 */
export function valueIn(control) {
  if (control.type === 'checkbox') return control.checked || undefined;
  if (control.required) return formatOf(control).read(control.value);
  return control.value.trim() === '' ? undefined : formatOf(control).read(control.value.trim());
}

export function bindInputs() {
  form.addEventListener('input', ({ target }) => {
    if (!isBound(target)) return;
    edit(request => {
      for (const path of target.dataset.replaces?.split(' ') ?? []) setAt(request, keysOf(path), undefined);
      setField(request, keysAt(target), valueIn(target));
    }, target);
  });

  // A built-in system's parameter that was typed away is still in force, and comes back.
  form.addEventListener('focusout', ({ target }) => isBound(target) && redraw());
}

/** @param {EventTarget | null} [source] */
export function drawInputs(source) {
  const shown = { ...draft.request, system: writtenOut(draft.request.system) };
  const filledIn = isOnShow() ? onShow?.resolved.request : undefined;
  for (const place of places()) {
    const keys = keysAt(place);
    const isForThisSystem = place.dataset.for?.split(' ').includes(sortOf(shown.system)) ?? true;
    (place.closest('label') ?? place).hidden = !isUsed(draft, keys[0]) || !isForThisSystem;
    if (!isBound(place)) continue;

    const value = valueAt(shown, keys) ?? '';
    const text = typeof value === 'string' ? value : formatOf(place).show(value);
    if (place.type === 'checkbox') place.checked = value === true;
    else if (place !== source && place.value !== text) place.value = text;

    // What the service chose is only hinted at, and only while it holds.
    const chosen = valueAt(filledIn, keys);
    const usual = place.dataset.usual ??= place.placeholder;
    place.placeholder = typeof chosen === 'number' ? number(chosen, 4) : typeof chosen === 'string' ? chosen : usual;
  }
}

/** What is wrong with each field whose text could not be read. */
export const unreadFields = () => Object.fromEntries(places().filter(isShown).flatMap(place => {
  const { expects } = formatOf(place);
  return expects && typeof valueAt(draft.request, keysAt(place)) === 'string' ? [[`${place.dataset.path}`, [expects]]] : [];
}));
