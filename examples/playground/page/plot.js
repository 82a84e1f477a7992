// Draws a frame: { labels, colours, trail }, where `trail` has the centres of every step so far.

import { UNASSIGNED, css, packColours } from './colours.js';
import { rounded } from './format.js';

/** Canvas pixels to a CSS pixel. Dots have hard edges, which this smooths. */
const DENSITY = 2;
const MARGIN = { left: 52, right: 16, top: 16, bottom: 30 };

export function drawPicture(canvas, image, frame) {
  const { width, height } = image;
  Object.assign(canvas, { width, height });
  const shown = frame ? new ImageData(width, height) : image;
  if (frame) {
    const [pixels, palette] = [new Uint32Array(shown.data.buffer), packColours(frame.colours)];
    for (let i = 0; i < pixels.length; i++) pixels[i] = palette[frame.labels[i]];
  }
  canvas.getContext('2d').putImageData(shown, 0, 0);
}

function extentOf({ data, cols }, column) {
  let [low, high] = [Infinity, -Infinity];
  for (let i = column; i < data.length; i += cols) {
    low = Math.min(low, data[i]);
    high = Math.max(high, data[i]);
  }
  return { middle: (low + high) / 2, span: 1.05 * (high - low) || 1 };
}

/** Maps an extent to the pixels from `start` to `end`, with ticks at round values. */
function makeAxis({ middle, span }, start, end) {
  const rough = span / Math.max(Math.abs(end - start) / 70, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil((middle - span / 2) / step);
  const length = Math.floor((middle + span / 2) / step) - first + 1;
  return {
    ticks: Array.from({ length }, (_, i) => (first + i) * step),
    place: (value) => (start + end) / 2 + ((value - middle) / span) * (end - start),
  };
}

/** Columns of like range share a scale, so that round clusters look round. */
function makeAxes(matrix, columns, width, height) {
  const { left, right, top, bottom } = MARGIN;
  const extents = columns.map((column) => extentOf(matrix, column));
  const room = [width - left - right, height - top - bottom];
  if (Math.abs(Math.log2(extents[0].span / extents[1].span)) < 1) {
    const unit = Math.max(...extents.map(({ span }, i) => span / room[i]));
    extents.forEach((extent, i) => (extent.span = unit * room[i]));
  }
  return [makeAxis(extents[0], left, width - right), makeAxis(extents[1], height - bottom, top)];
}

/** The offsets of a dot's pixels from its middle. Dots shrink as they grow in number. */
function makeDot(rows, { width, height }) {
  const radius = Math.min(0.2 * Math.sqrt((width * height) / rows), 4 * DENSITY);
  const reach = Math.floor(radius);
  const offsets = [];
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      if (Math.hypot(x, y) <= radius) offsets.push(y * width + x);
    }
  }
  return offsets;
}

function drawDots(context, { data, rows, cols }, [across, up], [x, y], frame) {
  const image = new ImageData(context.canvas.width, context.canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  const palette = packColours(frame?.colours ?? [UNASSIGNED]);
  const dot = makeDot(rows, image);
  for (let i = 0; i < rows; i++) {
    const line = Math.round(DENSITY * y.place(data[i * cols + up]));
    const middle = line * image.width + Math.round(DENSITY * x.place(data[i * cols + across]));
    const colour = palette[frame ? frame.labels[i] : 0];
    for (const offset of dot) pixels[middle + offset] = colour;
  }
  context.putImageData(image, 0, 0);
}

function drawGrid(context, [x, y], width, height) {
  const { left, right, top, bottom } = MARGIN;
  context.save();
  context.globalCompositeOperation = 'destination-over';
  context.font = '11px system-ui, sans-serif';
  context.fillStyle = '#9aa6bc';
  context.textBaseline = 'middle';
  context.textAlign = 'center';
  for (const tick of x.ticks) context.fillText(rounded(tick, 6), x.place(tick), height - 15);
  context.textAlign = 'right';
  for (const tick of y.ticks) context.fillText(rounded(tick, 6), left - 7, y.place(tick), left - 9);
  context.fillStyle = '#1a2130';
  for (const tick of x.ticks) context.fillRect(x.place(tick), top, 1, height - top - bottom);
  for (const tick of y.ticks) context.fillRect(left, y.place(tick), width - left - right, 1);
  context.restore();
}

function drawCentres(context, { trail, colours }, place) {
  const stroke = (style, lineWidth) => {
    Object.assign(context, { strokeStyle: style, lineWidth, lineJoin: 'round' }).stroke();
  };
  trail.at(-1)?.forEach((centre, cluster, { length }) => {
    context.beginPath();
    for (const centres of trail) {
      if (centres.length === length) context.lineTo(...place(centres[cluster]));
    }
    stroke('#0b0e14', 3.5);
    stroke('white', 1.5);
    context.beginPath();
    context.arc(...place(centre), length > 40 ? 3.5 : 6, 0, 2 * Math.PI);
    context.fillStyle = css(colours[cluster]);
    stroke('#0b0e14', 7);
    context.fill();
    stroke('white', 2);
  });
}

export function drawScatter(canvas, matrix, columns, frame) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: DENSITY * width, height: DENSITY * height });
  const context = canvas.getContext('2d');
  const axes = makeAxes(matrix, columns, width, height);
  drawDots(context, matrix, columns, axes, frame);
  context.scale(DENSITY, DENSITY);
  drawGrid(context, axes, width, height);
  const place = (point) => axes.map((axis, i) => axis.place(point[columns[i]]));
  if (frame) drawCentres(context, frame, place);
}
