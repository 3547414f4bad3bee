/** A field of a request is named as the service names it in an error: system.parameters, or axes[0].min. */

/**
 * @param {string} path
 * @returns {string[]}
 */
export const keysOf = path => path.match(/[^.[\]]+/g) ?? [];

/**
 * @param {string[]} keys
 * @param {string[]} first
 */
export const beginsWith = (keys, first) => first.every((key, i) => key === keys[i]);

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
export const isRecord = value => typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * @param {unknown} a
 * @param {unknown} b
 */
export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/**
 * @param {any} whole
 * @param {string[]} keys
 */
export const valueAt = (whole, keys) => keys.reduce((holder, key) => holder?.[key], whole);

/**
 * Undefined removes the field, and whatever that leaves empty but a row of a list.
 * @param {any} whole
 * @param {string[]} keys
 * @param {unknown} value
 */
export function setAt(whole, [key, ...rest], value) {
  if (rest.length > 0) {
    if (typeof whole[key] !== 'object') whole[key] = /^\d+$/.test(rest[0]) ? [] : {};
    setAt(whole[key], rest, value);
    if (!Array.isArray(whole) && Object.keys(whole[key]).length === 0) delete whole[key];
  } else if (value === undefined) {
    delete whole[key];
  } else {
    whole[key] = value;
  }
}
