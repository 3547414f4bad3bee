/** The built-in systems, each of which the form shows as if it had been typed. */
/** @import {BuiltInSystem, SystemRequest} from './types.js' */
import { get } from './api.js';
import { number } from './dom.js';
import { isRecord, same } from './paths.js';

const FORMULA_KINDS = /** @type {const} */ (['potential', 'hamiltonian', 'map']);

/** @type {BuiltInSystem[]} */
export const builtIns = [];

export const loadBuiltIns = async () => builtIns.push(...await get('v1/systems'));

/** @param {SystemRequest | undefined} system */
export const builtInOf = system => builtIns.find(each => each.name === system?.name);

/** @param {SystemRequest | undefined} system */
export const formulaKindOf = system => FORMULA_KINDS.find(kind => (system?.[kind] ?? null) !== null) ?? 'potential';

/**
 * A built-in system's bodies, and then those that a request adds.
 * @param {SystemRequest | undefined} system
 */
export const bodiesOf = system => [...builtInOf(system)?.bodies ?? [], ...system?.bodies ?? []];

/**
 * Which inputs suit a system that is written out.
 * @param {SystemRequest} system
 */
export const sortOf = system => (bodiesOf(system).length > 0 ? 'bodies' : formulaKindOf(system) === 'map' ? 'map' : 'flow');

/** @param {string | undefined} coordinate */
export const momentumOf = coordinate => `p${coordinate}`;

/**
 * In a request's own units the service converts a physical system's numbers, and the list's do not hold.
 * @param {BuiltInSystem} builtIn
 * @param {SystemRequest} system
 * @returns {SystemRequest}
 */
function asTyped({ formula, isHamiltonian, map, modulo, inside, coordinates, parameters, definitions, angles, rotation, units, bodies }, system) {
  const converted = system.units ? units : null;
  const fields = { modulo, inside, ...(!converted && { parameters, definitions }), angles };
  const frequency = converted && (converted.time ? `${converted.time}^-1` : `${converted.velocity}/${converted.length}`);
  return {
    ...(bodies ? {} : map ? { map } : { [isHamiltonian ? 'hamiltonian' : 'potential']: formula, coordinates }),
    ...Object.fromEntries(Object.entries(fields).filter(([, value]) => Object.keys(value ?? {}).length > 0)),
    ...(rotation !== 0 && { rotation: frequency ? `${rotation} ${frequency}` : rotation }),
  };
}

/**
 * A system with all that its name stands for. The potential that it adds to a built-in one's is then called `added`.
 * @param {SystemRequest} [system]
 * @returns {SystemRequest}
 */
export function writtenOut(system = {}) {
  const builtIn = builtInOf(system);
  if (!builtIn) return system;
  const usual = asTyped(builtIn, system);
  const merged = Object.entries(system).filter(([, value]) => value !== null)
    .map(([field, value]) => [field === 'potential' ? 'added' : field, isRecord(value) ? { ...usual[field] ?? {}, ...value } : value]);
  const inside = usual.inside && system.inside ? { inside: `(${system.inside}) and (${usual.inside})` } : {};
  return structuredClone({ ...usual, ...Object.fromEntries(merged), ...inside });
}

/**
 * The reverse: a name and what differs from it. With another formula it is that system no longer, and loses the name.
 * @param {SystemRequest} system
 * @returns {SystemRequest}
 */
export function byName(system) {
  const builtIn = builtInOf(system);
  if (!builtIn) return system;
  const usual = asTyped(builtIn, system);
  const isAltered = [...FORMULA_KINDS, 'coordinates', 'angles', 'modulo', ...(usual.inside ? ['inside'] : [])].some(field => !same(system[field], usual[field]))
    || Object.entries(usual.definitions ?? {}).some(([name, formula]) => system.definitions?.[name] !== formula);
  if (isAltered) return nameless(system);

  /** @type {(value: unknown, usualValue: any) => unknown} */
  const difference = (value, usualValue) => {
    if (!isRecord(value)) return same(value, usualValue) ? undefined : value;
    const changed = Object.entries(value).filter(([name, each]) => each !== usualValue?.[name]);
    return changed.length > 0 ? Object.fromEntries(changed) : undefined;
  };

  // An empty input would otherwise stand for the system's own rotation.
  const { added, ...whole } = { added: undefined, ...system, ...(usual.rotation && { rotation: system.rotation ?? 0 }) };
  const own = Object.entries(whole).map(([field, value]) => [field, difference(value, usual[field])]);
  return Object.fromEntries([...own, ['potential', added]].filter(([, value]) => value !== undefined));
}

/**
 * A system that is written out, as a typed one.
 * @param {SystemRequest} system
 * @returns {SystemRequest}
 */
export function nameless({ added, ...system }) {
  const { bodies, parameters, units } = builtInOf(system) ?? {};
  if (bodies) {
    // With their units, since the request may have others.
    const own = bodies.map(body => ({ ...body, mass: `${parameters?.[`mass_${body.name}`]} ${units?.mass}`, a: body.a && `${body.a} ${units?.length}` }));
    const changed = Object.entries(system.parameters ?? {}).filter(([name, value]) => value !== parameters?.[name]);
    const stated = system.units ?? Object.fromEntries(Object.entries(units ?? {}).flatMap(([name, unit]) => (unit ? [[name, unit]] : [])));
    return { ...system, name: undefined, bodies: [...own, ...system.bodies ?? []], units: stated, parameters: Object.fromEntries(changed), potential: /** @type {string} */ (added) };
  }
  const kind = formulaKindOf(system);
  return { ...system, name: undefined, ...(added !== undefined && kind !== 'map' && { [kind]: `${system[kind]} + ${added}` }) };
}

/**
 * Its name or formula, with the values that the name does not imply.
 * @param {SystemRequest} system
 * @param {(string | undefined)[]} varied
 */
export function describeSystem(system, varied) {
  const builtIn = builtInOf(system);
  const changed = Object.entries(builtIn?.units && system.units ? {} : { ...system.parameters, rotation: system.rotation ?? builtIn?.rotation ?? 0 })
    .filter(([name, value]) => value !== { rotation: builtIn?.rotation ?? 0, ...builtIn?.parameters }[name] && !varied.includes(name));
  const walls = system.inside ? [`inside ${system.inside}`] : [];
  const formula = system.bodies?.map(body => body.name).join(', ') ?? system.potential ?? system.hamiltonian ?? `(${Object.keys(system.map ?? {}).join(', ')}) → (${Object.values(system.map ?? {}).join(', ')})`;
  return [...(formula === '0' && walls.length > 0 ? [] : [system.name ? [system.name, system.potential ?? []].flat().join(' + ') : formula]), ...walls, ...changed.map(([name, value]) => `${name} = ${number(Number(value), 6)}`)].join(', ');
}
