/** @import {Job} from './types.js' */
import { localUrl } from './api.js';
import { element, messageOf } from './dom.js';

const NARROWEST = 300;

/**
 * The picture that says most about a job.
 * @param {Job} job
 */
export function mainPicture({ kind, request }) {
  if (kind === 'sweep') return request.grid?.events ? 'events' : 'sweep';
  if (kind === 'grid') return request.section ? 'section' : 'map';
  if (kind === 'equilibria') return kind;
  return ['manifolds', 'family'].find(field => request[field]) ?? 'orbit';
}

/**
 * One of a job's pictures, with a choice of the others.
 * @param {Job} job
 * @param {string} first
 * @param {AbortSignal} signal
 */
export function pictures(job, first, signal) {
  const names = job.files.filter(file => file.name.endsWith('.png')).map(file => file.name.slice(0, -'.png'.length));
  const choice = element('select', {}, ...names.map(name => new Option(name, name, false, name === first)));
  const holder = element('div');
  const fit = element('input', { type: 'checkbox', checked: Number(job.request.fitDegree) > 1, onchange: show });
  const fitLabel = element('label', {}, fit, 'Draw the fit');
  const wanted = () => `${choice.value}.svg?${fitLabel.hidden ? '' : `fit=${fit.checked}&`}`;
  async function show() {
    const name = choice.value;
    fitLabel.hidden = job.kind !== 'sweep' || name !== 'sweep';
    const file = wanted();
    try {
      // The service lays its panels out for the room that there is.
      const width = Math.max(holder.clientWidth, NARROWEST);
      const src = await localUrl(`v1/jobs/${job.id}/files/${file}width=${width}`, signal);
      signal.addEventListener('abort', () => URL.revokeObjectURL(src));
      if (file === wanted()) holder.replaceChildren(element('img', { src, alt: `Picture of the ${name}` }));
    } catch (error) {
      holder.replaceChildren(element('span', { className: 'error' }, messageOf(error)));
    }
  }
  choice.onchange = show;
  queueMicrotask(show);
  return [element('div', { className: 'toolbar' }, element('label', {}, 'Picture ', choice), fitLabel), holder];
}
