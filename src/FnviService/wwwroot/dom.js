/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no ${type.name} called ${id}.`);
  return found;
}

/** @param {string} id */
export const part = id => byId(id, HTMLElement);

/**
 * Only if it differs, since a screen reader would say it again, and a click on it could be lost.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (part(id).textContent !== text) part(id).textContent = text;
}

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/**
 * @param {number | null | undefined} value
 * @param {number} [digits]
 */
export function number(value, digits = 3) {
  if (value === null || value === undefined) return 'none';
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? value.toExponential(digits - 1) : `${Number(value.toPrecision(digits))}`;
}

/**
 * 0 in place of what rounding left of it.
 * @param {number} value
 * @param {number} noise
 */
export const orZero = (value, noise) => (Math.abs(value) <= noise ? 0 : value);

/**
 * A value along an axis, whose ends are known to some 14 digits.
 * @param {number} value
 * @param {{min?: unknown, max?: unknown}} axis
 */
export const onAxis = (value, { min, max }) => orZero(value, 1e-14 * (Number(max) - Number(min)));

/**
 * @param {string} text
 * @param {number} most
 */
export const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join('')}…` : text);

export const uniqueName = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

/** @param {number | null | undefined} share */
export const percent = share => (share === null || share === undefined ? 'none' : `${(100 * share).toFixed(1)} %`);

/** @param {unknown} error */
export const messageOf = error => (error instanceof Error ? error.message : `${error}`);
