// The two seeders on a kd-tree's leaves, as their papers write them.

import { squaredDistance } from './distance.js';
import { referenceTree } from './kd-tree.js';
import { sum } from './linalg.js';

const distance = (a, b) => Math.sqrt(squaredDistance(a.mean, b.mean));
const argmax = (items, score) => items.reduce((a, b) => (score(b) > score(a) ? b : a));

export function referenceLeaves(data, leafSize, weights = data.map(() => 1)) {
  const sidesOf = ({ low, high }) => high.map((x, j) => x - low[j]).filter((side) => side > 0);
  function walk(node, parent) {
    if (node.children.length > 0) return node.children.flatMap((child) => walk(child, node));
    const weight = sum(node.rows.map((i) => weights[i]));
    if (weight === 0) return [];
    const mean = data[0].map((_, j) => sum(node.rows.map((i) => weights[i] * data[i][j])) / weight);
    const sides = sidesOf(sidesOf(node).length > 0 ? node : parent);
    const volume = sides.reduce((a, b) => a * b) ** (mean.length / sides.length);
    return [{ mean, density: weight / volume }];
  }
  return walk(referenceTree(data, leafSize));
}

/** `scorer(gap)` gives the score of a leaf, where `gap` gives a leaf's distance to the seeds. */
function select(leaves, k, first, scorer) {
  const seeds = [first];
  const gap = (leaf) => Math.min(...seeds.map((seed) => distance(leaf, seed)));
  const isFree = (leaf) => !seeds.includes(leaf);
  while (seeds.length < k) seeds.push(argmax(leaves.filter(isFree), scorer(gap)));
  return seeds;
}

/** Both sets of seeds. */
export function referenceKdDensity(leaves, k, discard = 0.2) {
  const ascending = leaves.toSorted((a, b) => a.density - b.density);
  const rank = (leaf) => ascending.indexOf(leaf) + 1;
  return [0, Math.floor(discard * leaves.length)].map((dropped) => {
    const kept = leaves.filter((leaf) => rank(leaf) > dropped);
    const seeds = select(kept, k, ascending.at(-1), (gap) => (leaf) => gap(leaf) * rank(leaf));
    return seeds.map(({ mean }) => mean);
  });
}

export function referenceRdbi(leaves, k, noiseShare = 0.1) {
  const weigh = (among, value) => {
    const total = sum(among.map(value));
    return (leaf) => total / (total - value(leaf));
  };
  const density = (leaf) => leaf.density;
  const choose = (among) =>
    select(among, k, argmax(among, density), (gap) => {
      const [alpha, beta] = [weigh(among, density), weigh(among, gap)];
      return (leaf) => alpha(leaf) * beta(leaf);
    });
  const seeds = choose(leaves);
  if (k === 1) return [seeds[0].mean];
  const gap = (leaf) => Math.min(...seeds.filter((s) => s !== leaf).map((s) => distance(leaf, s)));
  const [alpha, beta] = [weigh(leaves, density), weigh(leaves, gap)];
  const noisy = leaves
    .toSorted((a, b) => beta(b) / alpha(b) - beta(a) / alpha(a))
    .slice(0, Math.floor(noiseShare * leaves.length));
  return choose(leaves.filter((leaf) => !noisy.includes(leaf))).map(({ mean }) => mean);
}
