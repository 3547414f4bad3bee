import { byId, element } from './dom.js';
import { input, quantity, spellPairs, splitPairs, text } from './inputs.js';

const STEPS = 100;

/**
 * A slider for the energy and for each parameter, from 0 to twice its value. Typing a value moves that range.
 * One that is there already keeps its range, and the keyboard's focus, while its value lies on it.
 * @param {(released: boolean) => void} moved
 */
export function offerSliders(moved) {
  const holder = byId('sliders', HTMLElement);
  const onAxes = [text('variable0'), text('variable1'), ...(text('kind') === 'sweep' ? [text('vary') || 'energy'] : [])];
  const values = [['energy', text('energy')], ...splitPairs(text('parameters'))]
    .map(([name, typed]) => ({ name: name ?? '', value: quantity(typed ?? '') }))
    .flatMap(({ name, value }) => (typeof value === 'number' && !onAxes.includes(name) ? [{ name, value }] : []));
  const old = [...holder.querySelectorAll('input')];
  if (old.length === values.length && values.every(({ name, value }, i) => old[i].ariaLabel === name && Number(old[i].dataset.value) === value)) return;
  holder.replaceChildren(...values.map(({ name, value }) => element('label', {}, name, slider(name, value, moved))));
}

/**
 * @param {string} name
 * @param {number} middle
 * @param {(released: boolean) => void} moved
 */
function slider(name, middle, moved) {
  const made = element('input', { type: 'range', min: `${-STEPS}`, max: `${STEPS}`, value: '0', ariaLabel: name, ariaValueText: `${middle}` });
  made.dataset.value = `${middle}`;
  let isHeld = false;
  made.oninput = () => {
    isHeld = true;
    const value = `${Number((middle + (Math.abs(middle) || 1) * Number(made.value) / STEPS).toPrecision(12))}`;
    made.dataset.value = made.ariaValueText = value;
    if (name === 'energy') input('energy').value = value;
    else input('parameters').value = spellPairs(Object.fromEntries(splitPairs(text('parameters')).map(([each, typed]) => [each, each === name ? value : typed ?? ''])));
    moved(false);
  };

  // No change is reported for a slider that is let go where it began.
  made.onchange = made.onpointerup = () => {
    if (isHeld) moved(true);
    isHeld = false;
  };
  return made;
}
