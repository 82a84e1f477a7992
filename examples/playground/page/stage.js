// Shows a dataset, and the fits of one run on it.

import { clusterColour, css, meanColours } from './colours.js';
import { element, setChoices, ui } from './dom.js';
import { counted, rounded, whole } from './format.js';
import { drawPicture, drawScatter } from './plot.js';

let dataset, frame;
let inertias = [];

function draw() {
  if (!dataset) return;
  const { name, image, matrix } = dataset;
  const columns = [ui.across.selectedIndex, ui.up.selectedIndex];
  if (image) drawPicture(ui.plot, image, ui.original.checked ? undefined : frame);
  else drawScatter(ui.plot, matrix, columns, frame);
  ui.plot.ariaLabel = frame ? `${name} in ${counted(frame.colours.length, 'cluster')}` : name;
}

function drawCurve() {
  const [low, high] = [Math.min(...inertias), Math.max(...inertias)];
  const points = inertias.map((inertia, step) => [
    (100 * step) / (inertias.length - 1),
    (40 * (high - inertia)) / (high - low || 1),
  ]);
  const isLine = points.length > 1;
  ui.curve.setAttribute('points', isLine ? points.join(' ') : '');
  ui.area.setAttribute('points', isLine ? `0,44 ${points.join(' ')} 100,44` : '');
}

export function clearFits() {
  [frame, inertias] = [undefined, []];
  for (const figure of [ui.iteration, ui.inertia, ui.time]) figure.textContent = '–';
  ui.clusters.replaceChildren();
  drawCurve();
  draw();
}

export function showDataset(next) {
  dataset = next;
  const {
    name,
    matrix,
    columns,
    image,
    notes = [],
    axes = [0, Math.min(1, matrix.cols - 1)],
  } = next;
  ui.name.textContent = name;
  ui.shape.textContent = image
    ? `${image.width} × ${image.height} pixels, clustered by colour`
    : `${counted(matrix.rows, 'row')} × ${counted(matrix.cols, 'column')}`;
  ui.notes.replaceChildren(...notes.map((note) => element('li', note)));
  setChoices(ui.across, columns, axes[0]);
  setChoices(ui.up, columns, axes[1]);
  ui.axes.hidden = Boolean(image);
  ui['original-field'].hidden = !image;
  ui.original.checked = false;
  clearFits();
}

/** `centres`, if there are any to draw, are in the dataset's own units. */
export function showFit(model, centres) {
  const sizes = Array.from(model.sizes);
  const colours = dataset.image
    ? meanColours(dataset.matrix, model)
    : sizes.map((_, cluster) => clusterColour(cluster));
  const trail = centres ? [...(frame?.trail ?? []), centres] : [];
  frame = { labels: model.labels, colours, trail };
  inertias.push(model.inertia);
  ui.iteration.textContent = model.iterations;
  ui.inertia.textContent = rounded(model.inertia, 5);
  ui.clusters.replaceChildren(
    ...sizes.map((size, cluster) => {
      const swatch = element('span');
      swatch.style.background = css(colours[cluster]);
      return element('li', swatch, whole(size));
    }),
  );
  drawCurve();
  draw();
}

for (const control of [ui.across, ui.up, ui.original]) control.addEventListener('change', draw);
new ResizeObserver(draw).observe(ui.plot);
