/** @import {Preview, Trace} from './types.js' */
/** @import {Cell} from './plot.js' */
import { readAddress, updateAddress } from './address.js';
import { byCategory, byClass, byValue } from './colours.js';
import { byId, number, onAxis, part } from './dom.js';
import { digitsToResolve, Plot } from './plot.js';

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

// A press that moves less than this many pixels is a click. A finger slips further than a mouse.
const DRAG = { mouse: 5, finger: 20 };

const canvas = byId('canvas', HTMLCanvasElement);
const layerChoice = byId('layer', HTMLSelectElement);
const readout = part('readout');
/** @type {Trace[]} */
let traces = [];
let redraw = () => {};
new ResizeObserver(() => redraw()).observe(canvas);

/** @param {Trace[]} drawn What lies on top of the map. */
export function showTraces(drawn) {
  traces = drawn;
  redraw();
}

/**
 * Shows a map, and lets the pointer or the keyboard pick a cell or a box on it.
 * @param {Preview} preview
 * @param {(values: Record<string, number>) => void} pickCell
 * @param {(ranges: {min: number, max: number}[]) => void} pickBox
 */
export function showMap(preview, pickCell, pickBox) {
  const { axes, layers, categories } = preview;
  const plot = new Plot(canvas, axes);
  /** @type {Cell | null} */
  let cursor = null;
  /** @type {Cell | null} */
  let anchor = null;
  /** @type {PointerEvent | null} */
  let press = null;

  /** @param {Cell} cell */
  const indexOf = ([column, row]) => row * plot.counts[0] + column;

  /** @param {Cell} cell */
  const classOf = cell => preview.classNames[preview.classes[indexOf(cell)]];

  /** @param {Cell} cell */
  function describe(cell) {
    const where = axes.map((axis, i) => {
      const value = onAxis(axis.centres[cell[i]], axis);
      return `${axis.variable} = ${number(value, digitsToResolve(value, (axis.max - axis.min) / axis.centres.length) + 1)}`;
    });
    const values = layers.filter(layer => layer.values[indexOf(cell)] !== null).map(layer => `${layer.label} ${number(layer.values[indexOf(cell)])}`);
    const names = categories.flatMap(category => category.names[category.codes[indexOf(cell)]] ?? []);
    return `${where.join(', ')}: ${[classOf(cell) + (preview.undecided[indexOf(cell)] ? ', but undecided' : ''), ...names, ...values].join(' · ')}`;
  }

  /**
   * @param {Cell | null} to
   * @param {Cell | null} corner
   */
  function move(to, corner) {
    [cursor, anchor] = [to, corner];
    readout.textContent = cursor ? describe(cursor) : '';
    redraw();
  }

  function pick() {
    const [here, corner] = [cursor, anchor];
    if (here && corner) {
      pickBox(axes.map(({ min, max }, i) => {
        const size = (max - min) / plot.counts[i];
        return { min: min + size * Math.min(here[i], corner[i]), max: min + size * (Math.max(here[i], corner[i]) + 1) };
      }));
    } else if (here && classOf(here) !== 'forbidden') {
      pickCell(Object.fromEntries(axes.map((axis, i) => [axis.variable, axis.centres[here[i]]])));
    }
  }

  function colour() {
    const layer = layers.find(({ name }) => name === layerChoice.value);
    const category = categories.find(({ name }) => name === layerChoice.value);
    const { colourOf, legend } = layer ? byValue(preview, layer) : category ? byCategory(preview, category) : byClass(preview);
    plot.paint(colourOf);
    part('legend').replaceChildren(...legend);
    redraw();
  }

  canvas.onpointerdown = event => {
    const { cell, inside } = plot.cellAt(event);
    if (event.button !== 0 || !inside) return;
    press = event;
    canvas.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
    move(cell, null);
  };
  canvas.onpointermove = event => {
    const { cell, inside } = plot.cellAt(event);
    const slip = event.pointerType === 'mouse' ? DRAG.mouse : DRAG.finger;
    if (press && (anchor || Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= slip)) move(cell, anchor ?? cursor);
    else if (!press) move(inside ? cell : null, null);
  };
  canvas.onpointerup = () => {
    if (press) pick();
    press = null;
  };
  canvas.onpointercancel = () => { press = null; };
  canvas.onfocus = () => move(cursor ?? plot.clamp(plot.counts.map(count => count / 2)), anchor);
  canvas.onkeydown = event => {
    const arrow = ARROWS[event.key];
    const from = cursor ?? plot.clamp(plot.counts.map(count => count / 2));
    if (event.altKey || !(arrow || event.key === 'Enter' || event.key === 'Escape')) return;
    event.preventDefault();
    press = null;
    if (arrow) move(plot.clamp(from.map((index, i) => index + arrow[i] * (event.ctrlKey ? 10 : 1))), event.shiftKey ? anchor ?? from : null);
    else if (event.key === 'Enter') pick();
    else move(cursor, null);
  };

  const choices = [{ name: '', label: 'classes' }, ...layers, ...categories.map(({ name }) => ({ name, label: name }))];
  layerChoice.replaceChildren(...choices.map(({ label, name }) => new Option(label, name, false, name === readAddress().layer)));
  layerChoice.onchange = () => {
    updateAddress({ layer: layerChoice.value });
    colour();
  };
  redraw = () => plot.draw([cursor, anchor].filter(cell => cell !== null), traces);
  readout.textContent = '';
  part('map').hidden = false;
  colour();
}
