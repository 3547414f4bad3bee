/** @import {PreviewAxis, Trace} from './types.js' */
import { number } from './dom.js';

/** @typedef {[column: number, row: number]} Cell */

const MARGIN = { left: 72, right: 14, top: 10, bottom: 46 };
const RING = 4;

/** @param {PreviewAxis} axis */
const titleOf = ({ variable, unit }) => (unit ? `${variable} [${unit}]` : variable);

/** A map on a canvas: its cells, its axes, the orbits on it and a box around some of the cells. */
export class Plot {
  /** @type {{traces: Trace[], layer: OffscreenCanvas} | null} */
  #drawn = null;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {PreviewAxis[]} axes
   */
  constructor(canvas, axes) {
    this.canvas = canvas;
    this.axes = axes;
    this.counts = axes.map(axis => axis.centres.length);
    this.image = new OffscreenCanvas(this.counts[0], this.counts[1]);
  }

  get area() {
    const { clientWidth, clientHeight } = this.canvas;
    return { x: MARGIN.left, y: MARGIN.top, width: clientWidth - MARGIN.left - MARGIN.right, height: clientHeight - MARGIN.top - MARGIN.bottom };
  }

  /** @param {(cell: number) => number[]} colourOf */
  paint(colourOf) {
    const [columns, rows] = this.counts;
    const pixels = new ImageData(columns, rows);
    for (let cell = 0; cell < columns * rows; cell++) {
      pixels.data.set([...colourOf(cell), 255], 4 * ((rows - 1 - Math.floor(cell / columns)) * columns + cell % columns));
    }
    this.image.getContext('2d')?.putImageData(pixels, 0, 0);
  }

  /**
   * @param {number[]} cell
   * @returns {Cell}
   */
  clamp(cell) {
    const [column, row] = cell.map((index, i) => Math.min(Math.max(Math.floor(index), 0), this.counts[i] - 1));
    return [column, row];
  }

  /** @param {PointerEvent} event */
  cellAt({ offsetX, offsetY }) {
    const { x, y, width, height } = this.area;
    const shares = [(offsetX - x) / width, 1 - (offsetY - y) / height];
    return { cell: this.clamp(shares.map((share, i) => share * this.counts[i])), inside: shares.every(share => share >= 0 && share <= 1) };
  }

  /**
   * @param {Cell[]} marked The opposite corners of the box, if there is one.
   * @param {Trace[]} traces
   */
  draw(marked, traces) {
    const { canvas, area: { x, y, width, height } } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    context.scale(devicePixelRatio, devicePixelRatio);
    context.imageSmoothingEnabled = false;
    context.drawImage(this.image, x, y, width, height);
    context.strokeRect(x, y, width, height);
    this.drawAxes(context);
    context.drawImage(this.#layerOf(traces), 0, 0, canvas.clientWidth, canvas.clientHeight);
    if (marked.length === 0) return;

    const [[left, right], [bottom, top]] = [0, 1].map(i => [Math.min(...marked.map(cell => cell[i])), Math.max(...marked.map(cell => cell[i])) + 1].map(edge => edge / this.counts[i]));
    for (const [colour, lineWidth] of /** @type {const} */ ([['#000', 4], ['#fff', 2]])) {
      Object.assign(context, { strokeStyle: colour, lineWidth });
      context.strokeRect(x + left * width - 2, y + (1 - top) * height - 2, (right - left) * width + 4, (top - bottom) * height + 4);
    }
  }

  /**
   * Manifolds have too many points to be drawn anew whenever the pointer moves.
   * @param {Trace[]} traces
   */
  #layerOf(traces) {
    const [width, height] = [this.canvas.width || 1, this.canvas.height || 1];
    if (this.#drawn?.traces !== traces || this.#drawn.layer.width !== width || this.#drawn.layer.height !== height) {
      this.#drawn = { traces, layer: new OffscreenCanvas(width, height) };
      const context = /** @type {OffscreenCanvasRenderingContext2D} */ (this.#drawn.layer.getContext('2d'));
      context.scale(devicePixelRatio, devicePixelRatio);
      for (const trace of traces) this.drawTrace(context, trace);
    }
    return this.#drawn.layer;
  }

  /**
   * @param {OffscreenCanvasRenderingContext2D} context
   * @param {Trace} trace A point that is no number ends a line.
   */
  drawTrace(context, { colour, style, points }) {
    const { area: { x, y, width, height }, axes: [across, up] } = this;
    const places = points.map(([a, b]) => [x + width * (a - across.min) / (across.max - across.min), y + height * (up.max - b) / (up.max - up.min)]);
    context.save();
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
    context.beginPath();

    // A halo sets it off from a map of any colour.
    const halo = colour === '#000000' ? '#fffa' : '#000a';
    if (style === 'dots') {
      for (const [fillStyle, side] of /** @type {const} */ ([[halo, 3.5], [colour, 2]])) {
        context.fillStyle = fillStyle;
        for (const [left, top] of places) context.fillRect(left - side / 2, top - side / 2, side, side);
      }
    } else {
      for (const [i, [left, top]] of places.entries()) {
        if (style === 'rings') context.roundRect(left - RING, top - RING, 2 * RING, 2 * RING, RING);
        else if (i > 0 && Number.isFinite(places[i - 1][0])) context.lineTo(left, top);
        else context.moveTo(left, top);
      }
      Object.assign(context, { strokeStyle: halo, fillStyle: colour, lineWidth: 2.6, lineJoin: 'round' }).stroke();
      if (style === 'rings') context.fill();
      else Object.assign(context, { strokeStyle: colour, lineWidth: 1.2 }).stroke();
    }
    context.restore();
  }

  /** @param {CanvasRenderingContext2D} context */
  drawAxes(context) {
    const { x, y, width, height } = this.area;
    Object.assign(context, { font: '13px system-ui, sans-serif', textBaseline: 'middle', textAlign: 'center' });
    for (const [share, label] of ticks(this.axes[0])) {
      context.fillRect(x + share * width, y + height, 1, 5);
      context.fillText(label, x + share * width, y + height + 15);
    }
    context.fillText(titleOf(this.axes[0]), x + width / 2, y + height + 35);

    context.textAlign = 'right';
    for (const [share, label] of ticks(this.axes[1])) {
      context.fillRect(x - 5, y + (1 - share) * height, 5, 1);
      context.fillText(label, x - 8, y + (1 - share) * height, MARGIN.left - 24);
    }
    context.save();
    context.textAlign = 'center';
    context.rotate(-Math.PI / 2);
    context.fillText(titleOf(this.axes[1]), -y - height / 2, 8);
    context.restore();
  }
}

/**
 * Round values along an axis, each with its share of the way.
 * @param {PreviewAxis} axis
 * @returns {[number, string][]}
 */
function ticks({ min, max }) {
  const decade = 10 ** Math.floor(Math.log10((max - min) / 6));
  const step = decade * ([1, 2, 5].find(multiple => (max - min) / (decade * multiple) <= 7) ?? 10);
  const values = Array.from({ length: 8 }, (_, i) => (Math.ceil(min / step) + i) * step).filter(value => value <= max);
  return values.map(value => [(value - min) / (max - min), number(value, digitsToResolve(value, step))]);
}

/**
 * @param {number} value
 * @param {number} step
 */
export const digitsToResolve = (value, step) => Math.min(Math.max(Math.ceil(Math.log10(Math.abs(value) / step)) + 1, 1), 16);
