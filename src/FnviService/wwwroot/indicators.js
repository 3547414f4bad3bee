/** The inputs for the indicator that classifies, and for those that are computed beside it. */
/** @import {StudyRequest} from './types.js' */
import { element, part } from './dom.js';
import { draft, edit, isOnShow, onShow } from './draft.js';
import { input, setField } from './inputs.js';
import { same } from './paths.js';
import { builtInOf } from './systems.js';

/** @type {Record<string, string>} */
const NAMES = {
  dfnvi: 'dFNVI', sali: 'SALI', gali: 'GALI', megno: 'MEGNO', fli: 'FLI', lce: 'LCE', rli: 'RLI', birkhoff: 'Birkhoff', frequencies: 'frequencies',
  ld: 'LD',
};

const NEVER_CLASSIFIES = 'ld';

/** @param {string} name */
const labelOf = name => (Object.hasOwn(NAMES, name) ? NAMES[name] : name);

const boxes = () => [...part('indicators').querySelectorAll('input')];

/** @param {StudyRequest} request */
const decidingIn = request => request.classifyBy ?? request.indicators?.find(name => name !== NEVER_CLASSIFIES)
  ?? (request.stopRegular || request.indicators ? null : builtInOf(request.system)?.classifyBy) ?? 'sali';

/**
 * A new map by SALI alone is much faster if it stops its regular orbits.
 * @param {StudyRequest} request
 */
export function preferStopRegular(request) {
  if (decidingIn(request) === 'sali' && !request.indicators && !request.section && !request.system.map) request.stopRegular ??= true;
}

export function bindIndicators() {
  input('classifyBy').onchange = () => edit(request => {
    setField(request, ['classifyBy'], input('classifyBy').value || undefined);
    if (!/^[sg]ali/.test(decidingIn(request))) delete request.stopRegular;
  });
  part('indicators').onchange = ({ target }) => edit(request => {
    const { value, checked } = /** @type {HTMLInputElement} */ (target);
    const indicators = [...(request.indicators ?? []).filter(name => name !== value), ...(checked ? [value] : [])];

    // The first of the list would otherwise classify.
    if (checked) request.classifyBy = decidingIn(request);
    setField(request, ['indicators'], indicators.length > 0 ? indicators : undefined);
  });
}

export function drawIndicators() {
  const { classifyBy = '', indicators = [] } = draft.request;
  const names = [...new Set([...Object.keys(NAMES), ...indicators, classifyBy])].filter(name => name !== '');
  if (!same(names, boxes().map(box => box.value))) {
    input('classifyBy').replaceChildren(new Option('', ''), ...names.filter(name => name !== NEVER_CLASSIFIES).map(name => new Option(labelOf(name), name)));
    for (const box of boxes()) box.parentElement?.remove();
    part('indicators').append(...names.map(name => element('label', {}, element('input', { type: 'checkbox', name: 'also', value: name }), labelOf(name))));
  }
  const chosen = isOnShow() && classifyBy === '' ? onShow?.resolved.request.classifyBy : undefined;
  input('classifyBy').children[0].textContent = chosen ? `auto: ${labelOf(chosen)}` : 'auto';
  input('classifyBy').value = classifyBy;
  for (const box of boxes()) box.checked = indicators.includes(box.value);
}
