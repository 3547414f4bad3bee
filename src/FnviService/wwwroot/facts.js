/** @import {FileLink, Job, Result} from './types.js' */
import { get, key, localUrl, routeOf, rowsOf } from './api.js';
import { classLabel } from './colours.js';
import { element, messageOf, number, orZero, percent } from './dom.js';

const MOST_ISLANDS = 8;
const MOST_EQUILIBRIA = 30;

// A periodic orbit is closed to this share of its size.
const CLOSED = 1e-10;

/**
 * A job's result. What is only noise in a periodic orbit's start is 0, by the size of its coordinates or of its momenta.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<Result>}
 */
export async function resultOf(job, signal) {
  /** @type {Result} */
  const result = await get(`v1/jobs/${job.id}/result`, signal);
  if (job.kind !== 'periodicOrbit') return result;
  const series = await rowsOf(job, 'series.csv', signal);
  const start = Object.entries(result.start ?? {});
  const halves = [start.slice(0, start.length / 2), start.slice(start.length / 2)].flatMap(half => {
    const size = series.reduce((most, row) => Math.max(most, ...half.map(([name]) => Math.abs(row[name] - series[0][name]))), 0);
    return half.map(([name, value]) => [name, orZero(value, CLOSED * size)]);
  });
  return { ...result, start: Object.fromEntries(halves) };
}

/**
 * @param {string} heading
 * @param {(Node | string)[][]} rows
 */
const table = (heading, rows) => rows.length === 0 ? [] : [
  element('h3', {}, heading),
  element('table', {}, ...rows.map(([name, value]) => element('tr', {}, element('th', { scope: 'row' }, name), element('td', {}, value)))),
];

/** @param {Result} result */
export const warnings = result => result.warnings.map(warning => element('p', { className: 'warning' }, warning));

/** @param {Result} result */
export function statistics(result) {
  const { counts, audit, points = [], equilibria = [] } = result;
  /** @param {{value: number, jobId: string | null}} point */
  const link = ({ value, jobId }) => element('a', jobId ? { href: `#${jobId}` } : {}, `${result.variable} = ${number(value, 6)}`);
  return [
    ...table('Cells', !counts ? [] : [
      ...(result.chaoticFraction === null ? [] : [[`Chaotic fraction, by ${result.classifyBy}`, percent(result.chaoticFraction)]]),
      ...(result.chaoticFractionInterval ? [['95 % interval', result.chaoticFractionInterval.map(percent).join(' to ')]] : []),
      ...(typeof result.stableFraction === 'number' ? [['Stable fraction', percent(result.stableFraction)]] : []),
      ...Object.entries(counts).filter(([, count]) => count > 0).map(([name, count]) => [classLabel(name),  count.toLocaleString('en')]),
      ...(result.undecided ? [
        ['undecided, of the regular', result.undecided.toLocaleString('en')],
        ['Bounds of the fraction', result.chaoticFractionBounds?.map(percent).join(' to ') ?? ''],
      ] : []),
    ]),
    ...table('Events', Object.entries(result.events ?? {}).map(([name, count]) => [name, count.toLocaleString('en')])),
    ...table('Basins', !result.basins ? [] : [
      ['Entropy', number(result.basins.entropy)],
      ['Boundary entropy', number(result.basins.boundaryEntropy)],
      ['Uncertainty exponent', number(result.basins.uncertaintyExponent)],
    ]),
    ...table('Largest islands', (result.islands ?? []).slice(0, MOST_ISLANDS).map(island =>
      [`${percent(island.share)} of the cells`, island.period ? `period ${number(island.period, 6)}` : 'no centre'])),
    ...table('Basin entropy', points.flatMap(point => (point.basins ? [[link(point), number(point.basins.entropy)]] : []))),
    ...table('Chaotic fraction', points.filter(point => !point.basins || point.chaoticFraction !== null).map(point => [link(point), percent(point.chaoticFraction)])),
    ...table('Periodic orbit', result.stabilityIndex === undefined ? [] : [
      ['Period', number(result.period, 10)],
      ...(result.energy === null ? [] : [['Crossings', `${result.crossings}`]]),
      ['Stability index', `${number(result.stabilityIndex, 6)}, ${result.stable ? 'stable' : 'unstable'}`],
      ...Object.entries(result.start ?? {}).map(([name, value]) => [name, number(value, 8)]),
    ]),
    ...table('Manifolds', !result.connections ? [] : [
      ['Followed for a time of', number(result.manifoldTime, 4)],
      ['Connecting orbits', `${new Set(result.connections.map(({ orbit }) => orbit)).size}`],
    ]),
    ...table(equilibria.length > MOST_EQUILIBRIA ? `The first ${MOST_EQUILIBRIA} of ${equilibria.length} equilibria` : 'Equilibria', equilibria.slice(0, MOST_EQUILIBRIA).map(
      ({ state, energy, stable }) => [
        Object.entries(state).map(([name, value]) => `${name} = ${number(value, 7)}`).join(', '),
        `${stable ? 'stable' : 'unstable'}${energy === null ? '' : `, H = ${number(energy, 7)}`}`,
      ])),
    ...table('Bifurcations', (result.bifurcations ?? []).map(({ kind, value }) => [kind, number(value, 9)])),
    ...table(`Audit: ${audit?.orbits} cells by SALI`, typeof audit?.agreement !== 'number' ? [] : [
      ['Same verdict', percent(audit.agreement)],
      ['Falsely chaotic', percent(audit.falseChaos)],
      ['Missed chaos', percent(audit.missedChaos)],
      ['Chaotic fraction by SALI', percent(audit.chaoticFraction)],
      ['95 % interval', audit.chaoticFractionInterval?.map(percent).join(' to ') ?? 'none'],
    ]),
    ...table('Agreement', (result.agreements ?? []).map(pair => [`${pair.first} and ${pair.second}`, percent(pair.agreement)])),
    ...table('Indicators', Object.entries(result.indicators ?? {}).map(([name, { value, class: verdict }]) => [name, number(value) + (verdict ? `, ${verdict}` : '')])),
    ...table('Observed', Object.entries(result.observed ?? {}).map(([name, { min, max }]) => [name, `${number(min)} to ${number(max)}`])),
    ...table('Time', typeof result.periods !== 'number' ? [] : [
      ['Periods run', number(result.periods)],
      ...(result.lyapunovTime ? [['Lyapunov time', number(result.lyapunovTime, 2)]] : []),
    ]),
    ...table('Units', Object.entries(result.units ?? {})),
    ...table('Accuracy', !result.step ? [] : [['Step', number(result.step, 4)], ['Largest energy error', number(result.maxEnergyError, 2)]]),
  ];
}

/**
 * The job's files, and the command that would make it again.
 * @param {Job} job
 */
export function takeAway(job) {
  const body = JSON.stringify(job.request, (_, value) => value ?? undefined).replaceAll("'", "'\\''");
  const authorization = key() ? ' -H "Authorization: Bearer $FNVI_API_KEY"' : '';
  return [
    element('details', {}, element('summary', {}, 'Downloads'), ...job.files.map(download)),
    element('details', {}, element('summary', {}, 'curl command'),
      element('pre', { tabIndex: 0 }, `curl ${new URL(routeOf(job.kind), location.href)}${authorization} -H 'Content-Type: application/json' -d '${body}'`)),
  ];
}

/**
 * A plain link where no key is needed, so that a large file goes straight to disk.
 * @param {FileLink} file
 */
function download({ name, url }) {
  const link = element('a', { href: url.slice(1), download: name }, name);
  link.onclick = async event => {
    if (!key()) return;
    event.preventDefault();
    try {
      const href = await localUrl(url);
      element('a', { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      link.after(element('span', { className: 'error', role: 'alert' }, messageOf(error)));
    }
  };
  return link;
}
