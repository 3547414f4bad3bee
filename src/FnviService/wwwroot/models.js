/** A galaxy's model file becomes a function of the system, named after the file. */
import { edit } from './draft.js';
import { clearFaults, showFaults } from './faults.js';
import { input } from './inputs.js';

/** @param {string} file */
function nameOf(file) {
  const stem = file.replace(/\.[^.]*$/, '').replace(/\W+/g, '_');

  // A short name is too likely to be a variable's or a function's.
  return /^[A-Za-z]\w{4,19}$/.test(stem) ? stem : 'model';
}

/**
 * A formula that calls it already stays as it is. Otherwise it is added to the other models, or stands alone.
 * @param {string} name
 * @param {string} text
 */
function use(name, text) {
  edit(request => {
    const { system } = request;
    const models = { ...system.models, [name]: text };
    const call = `${name}(x, y, z)`;
    const formulas = [system.potential, system.hamiltonian, ...Object.values(system.definitions ?? {})].join(' ');
    if (new RegExp(`\\b${name}\\s*\\(`).test(formulas)) request.system = { ...system, models };
    else if (system.models && !system.hamiltonian) request.system = { ...system, models, potential: system.potential && `${system.potential} + ${call}` };
    else request.system = { potential: call, units: system.units, models };
  });
  clearFaults();
}

/** Compute waits for it. */
export let readingModel = Promise.resolve();

export function bindModels() {
  input('model').onchange = () => {
    const file = input('model').files?.[0];
    if (!file) return;
    readingModel = file.text().then(text => use(nameOf(file.name), text), showFaults);

    // A browser reports no change when the same file is chosen again, however it was edited.
    input('model').value = '';
  };
}
