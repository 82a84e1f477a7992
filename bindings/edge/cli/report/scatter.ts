import type { Clustered } from '../profile.js';
import { type Component, leadingComponents, sampleRows } from './components.js';
import { type Markup, colourOf, markup } from './html.js';

const [WIDTH, HEIGHT, MARGIN] = [960, 540, 44];
const MOST_BADGES = 40;

function spanOf(scores: number[]): [middle: number, length: number] {
  const low = scores.reduce((a, b) => Math.min(a, b));
  const high = scores.reduce((a, b) => Math.max(a, b));
  return [(low + high) / 2, high - low || 1];
}

function place(scores: number[], room: number): number[] {
  const [middle, length] = spanOf(scores);
  return scores.map((score) => room / 2 + ((score - middle) / length) * (room - 2 * MARGIN));
}

function axisTitle(component: Component | undefined, number: number, otherwise: string): string {
  if (!component) return otherwise;
  return `Component ${number}: ${(100 * component.share).toFixed(1)}% of the variance`;
}

export function scatterPlot({ table, fit, isCosine }: Clustered, threads?: number): Markup {
  const sample = sampleRows(table, fit.labels);
  const [first, second] = leadingComponents(table, sample, { isCosine, threads });
  const xs = place(first?.scores ?? sample.map(() => 0), WIDTH);
  const ys = place(second?.scores ?? sample, HEIGHT).map((y) => HEIGHT - y);
  const radius = sample.length > 1000 ? 2.4 : 4;
  const centres = fit.sizes.map(() => ({ x: 0, y: 0, count: 0 }));
  const points = sample.map((row, i) => {
    const centre = centres[fit.labels[row]];
    centre.x += xs[i];
    centre.y += ys[i];
    centre.count++;
    const [x, y, colour] = [xs[i].toFixed(1), ys[i].toFixed(1), colourOf(fit.labels[row])];
    return markup`<circle cx="${x}" cy="${y}" r="${radius}" fill="${colour}"/>`;
  });
  const badges = (centres.length > MOST_BADGES ? [] : centres).map(({ x, y, count }, cluster) => {
    if (count === 0) return '';
    return markup`<g class="badge" transform="translate(${Math.round(x / count)} ${Math.round(y / count)})">
<circle r="11" stroke="${colourOf(cluster)}"/><text dy="4">${cluster}</text></g>`;
  });
  const [shown, all] = [sample.length, table.rows].map((count) => count.toLocaleString('en'));
  const subject = shown === all ? `All ${all} rows on their` : `A sample of ${shown} rows on its`;
  return markup`<figure>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Scatter plot of the clusters">
<g class="points">${points}</g>${badges}
<text x="${WIDTH / 2}" y="${HEIGHT - 12}">${axisTitle(first, 1, 'The rows do not differ')}</text>
<text transform="translate(22 ${HEIGHT / 2}) rotate(-90)">${axisTitle(second, 2, 'Order in the file')}</text>
</svg>
<figcaption>${subject} two leading principal components, each stretched to fill its axis.
Clusters that overlap here may lie apart in other directions.</figcaption>
</figure>`;
}
