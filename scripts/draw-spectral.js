// Draws the picture in docs/spectral.md.
//   npx tsx scripts/draw-spectral.js

import fs from 'node:fs';
import { kmeans, spectralClustering } from '../bindings/index.ts';
import { makeRows } from '../test/support/generate.js';
import { twoRings } from '../test/support/shapes.js';

const [SIDE, TOP] = [190, 26];
const COLOURS = ['#0b7a75', '#d9822b', '#5b5fc7'];

const rings = twoRings(400, 0.04).rows;
/** Three arms, whose points thin out towards their ends. */
const spiral = makeRows(240, 2, (i, j) => {
  const along = Math.floor(i / 3) / 80;
  const angle = 2 * Math.PI * (1.1 * along + i / 3);
  return (0.15 + 0.95 * along) * (j ? Math.sin(angle) : Math.cos(angle));
});

const PANELS = [
  ['kmeans, k: 2', rings, kmeans(rings, { k: 2 })],
  ['spectral, k: 2', rings, spectralClustering(rings, { k: 2 })],
  ['spectral, k: 3', spiral, spectralClustering(spiral, { k: 3 })],
  ['spectral, k: 3, neighbors: 4', spiral, spectralClustering(spiral, { k: 3, neighbors: 4 })],
];

function drawPanel([title, rows, { labels }], index) {
  const place = (value) => Math.round(SIDE * (0.5 + 0.4 * value));
  const paths = COLOURS.map((colour, cluster) => {
    const members = rows.filter((_, i) => labels[i] === cluster);
    const dots = members.map(([x, y]) => `M${index * SIDE + place(x)} ${TOP + place(y)}h0`);
    return dots.length ? `<path stroke="${colour}" d="${dots.join('')}"/>` : '';
  });
  return `<text x="${(index + 0.5) * SIDE}" y="20">${title}</text>${paths.join('')}`;
}

const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${PANELS.length * SIDE} ${TOP + SIDE}" font-family="sans-serif" font-size="12" text-anchor="middle" stroke-width="4" stroke-linecap="round">
<rect width="100%" height="100%" fill="#fff"/>
${PANELS.map(drawPanel).join('\n')}
</svg>
`;
fs.writeFileSync(new URL('../docs/spectral.svg', import.meta.url), svg);
