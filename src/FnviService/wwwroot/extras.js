/** No field is sent unseen. One without an input gets a chip, and one that is folded away is named on the fold. */
import { element, part, setText, shortened } from './dom.js';
import { draft, edit } from './draft.js';
import { isShown, keysAt, places, setField } from './inputs.js';
import { usedFields } from './kinds.js';
import { beginsWith, same, valueAt } from './paths.js';

const LONGEST_CHIP = 90;

/** The selects show these. */
const CHOSEN = [['system', 'name']];

/**
 * The fields within a value that no input shows.
 * @param {unknown} value
 * @param {string[]} keys
 * @param {string[][]} shown
 * @returns {string[][]}
 */
function unseen(value, keys, shown) {
  const within = shown.filter(each => beginsWith(each, keys));
  if (value === undefined || within.some(each => each.length === keys.length)) return [];
  if (within.length === 0 || typeof value !== 'object' || same(value, {})) return [keys];
  return Object.entries(value ?? {}).flatMap(([key, each]) => unseen(each, [...keys, key], within));
}

export function drawExtras() {
  const sent = usedFields(draft);
  const shown = places().filter(place => isShown(place) && !place.querySelector('template'));
  const extras = unseen(sent, [], [...CHOSEN, ...shown.map(keysAt)]);
  const texts = extras.map(keys => shortened(`${keys.join('.')}: ${JSON.stringify(valueAt(sent, keys))}`, LONGEST_CHIP));

  // Chips that are made anew between a press and its release would lose the click.
  if (!same(texts, [...part('chips').querySelectorAll('code')].map(chip => chip.textContent))) {
    part('chips').replaceChildren(...extras.map((keys, i) => element('li', {}, element('code', {}, texts[i]), element('button', {
      type: 'button', ariaLabel: `Remove ${keys.join('.')}`, onclick: () => edit(request => setField(request, keys, undefined)),
    }, '×'))));
  }
  part('extras').hidden = extras.length === 0;

  const folded = shown.filter(place => part('more').contains(place) && valueAt(sent, keysAt(place)) !== undefined);
  setText('folded', folded.map(place => keysAt(place).at(-1)).join(', '));
}
