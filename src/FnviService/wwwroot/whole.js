/** The whole request as JSON, to read, to edit, or to paste another over. */
/** @import {Draft} from './types.js' */
import { messageOf, part, setText } from './dom.js';
import { draft, edit, replace } from './draft.js';
import { clearFaults } from './faults.js';
import { input } from './inputs.js';
import { draftOf, isUsed, KINDS, requestOf } from './kinds.js';
import { isRecord, keysOf, valueAt } from './paths.js';

/** @type {(isItem: (item: unknown) => boolean) => (value: unknown) => boolean} */
const listOf = isItem => value => Array.isArray(value) && value.every(isItem);

/** @param {unknown} value */
const isText = value => typeof value === 'string';

/**
 * What the form must be able to count on. The rest is for the service to check.
 * @type {[string, (value: unknown) => boolean, string][]}
 */
const SHAPES = [
  ['axes', listOf(isRecord), 'a list of objects'],
  ['events', listOf(isRecord), 'a list of objects'],
  ['system.bodies', listOf(isRecord), 'a list of objects'],
  ['indicators', listOf(isText), 'a list of names'],
  ['system.coordinates', listOf(isText), 'a list of names'],
  ['solveFor', isText, 'a name'],
  ['classifyBy', isText, 'a name'],
  ['seed', Number.isSafeInteger, 'a whole number below 2⁵³, since a browser would round a larger one'],
];

/**
 * As the service does, it allows comments and trailing commas.
 * @param {string} text
 */
function parse(text) {
  /** @type {(match: string, string?: string) => string} */
  const keepStrings = (_, string) => string ?? '';
  return JSON.parse(text.replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g, keepStrings).replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[\]}])/g, keepStrings));
}

/**
 * @param {string} text
 * @returns {Draft}
 */
function read(text) {
  const given = parse(text.trim());
  const { request } = draftOf('', isRecord(given) ? /** @type {any} */ (given) : {});
  if (!isRecord(request.system)) throw new Error('It needs a system, as in {"system": {"name": "henon-heiles"}}.');
  for (const [path, fits, shape] of SHAPES) {
    const value = valueAt(request, keysOf(path));
    if (value !== undefined && !fits(value)) throw new Error(`${path} must be ${shape}.`);
  }

  /** @param {string} kind */
  const unused = kind => Object.keys(request).filter(field => request[field] !== false && !isUsed({ kind, request }, field));
  const kinds = given.grid ? ['sweep'] : [...(['periodicOrbit', 'equilibria'].includes(draft.kind) ? [draft.kind] : []), ...Object.keys(KINDS)];
  const [kind] = kinds.sort((a, b) => unused(a).length - unused(b).length);
  if (unused(kind).length > 0) throw new Error(`${unused(kind).join(' and ')} cannot go with the rest of this ${KINDS[kind].title}.`);
  return { kind, request };
}

export function bindWhole() {
  const box = input('whole');
  box.oninput = () => {
    clearFaults();
    try {
      const pasted = box.value.trim() === '' ? draft : read(box.value);
      edit((_, next) => Object.assign(next, pasted, { unread: undefined }), box);
    } catch (error) {
      replace({ ...draft, unread: { text: box.value, why: messageOf(error) } }, box);
    }
  };
}

/** @param {EventTarget | null} [source] */
export function drawWhole(source) {
  const { unread } = draft;
  const text = unread?.text ?? JSON.stringify(requestOf(draft), null, 1).replace(/\n {2,}|\n (?=[\]}])/g, ' ');
  if (source !== input('whole') && input('whole').value !== text) input('whole').value = text;
  setText('unread', unread ? `${unread.why} Mend it, or empty the box.` : '');
  if (unread) part('whole').setAttribute('open', '');
}
