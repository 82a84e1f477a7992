// Plain float64 Lloyd, and plain greedy k-means++.

import { isRoundingTie, nearestCentre, squaredDistance } from './distance.js';

/** Each empty cluster takes the farthest row that is off its centre and not its cluster's last. */
export function fillEmpty(data, weights, centres, labels) {
  const members = centres.map((_, c) => labels.filter((l, i) => l === c && weights[i] > 0).length);
  const far = data
    .map((row, i) => ({ i, square: squaredDistance(row, centres[labels[i]]) }))
    .filter(({ i, square }) => square > 0 && weights[i] > 0)
    .sort((a, b) => b.square - a.square || a.i - b.i);
  const filled = [...labels];
  centres.forEach((_, c) => {
    while (members[c] === 0 && far.length > 0) {
      const { i } = far.shift();
      if (members[filled[i]] < 2) continue;
      members[filled[i]]--;
      members[c]++;
      filled[i] = c;
    }
  });
  return filled;
}

export function meansOf(data, weights, centres, labels) {
  return centres.map((centre, c) => {
    const rows = [...data.keys()].filter((i) => labels[i] === c && weights[i] > 0);
    if (rows.length === 0) return centre;
    if (rows.every((i) => squaredDistance(data[i], data[rows[0]]) === 0)) return data[rows[0]];
    const total = rows.reduce((sum, i) => sum + weights[i], 0);
    return centre.map((_, j) => rows.reduce((sum, i) => sum + weights[i] * data[i][j], 0) / total);
  });
}

/** Runs until no centre moves. `tied` says that rounding decided a label along the way. */
export function referenceLloyd(
  data,
  init,
  { weights = data.map(() => 1), maxIterations = 300 } = {},
) {
  let centroids = init;
  let tied = false;
  const assign = () => {
    tied ||= data.some((row) => isRoundingTie(row, centroids));
    return data.map((row) => nearestCentre(row, centroids));
  };
  let labels = assign();
  let iterations = 0;
  while (iterations < maxIterations) {
    const previous = centroids;
    centroids = meansOf(data, weights, previous, fillEmpty(data, weights, previous, labels));
    iterations++;
    if (centroids.every((centre, c) => squaredDistance(centre, previous[c]) === 0)) break;
    labels = assign();
  }
  const cost = (row, i) => weights[i] * squaredDistance(row, centroids[labels[i]]);
  const inertia = data.reduce((sum, row, i) => sum + cost(row, i), 0);
  return { labels, centroids, inertia, iterations, tied };
}

function draw(masses, uniform) {
  let target = uniform * masses.reduce((sum, mass) => sum + mass);
  return masses.findIndex((mass) => (target -= mass) < 0);
}

/** The indices of the seeds. `random.uniform()` gives the draws. */
export function referencePlusPlus(data, k, random, weights = data.map(() => 1)) {
  const costs = (seeds) =>
    data.map((row, i) => weights[i] * Math.min(...seeds.map((s) => squaredDistance(row, data[s]))));
  const seeds = [draw(weights, random.uniform())];
  while (seeds.length < k) {
    const masses = costs(seeds);
    const trials = Array.from({ length: 2 + Math.floor(Math.log(k)) }, () =>
      draw(masses, random.uniform()),
    );
    const totals = trials.map((trial) => costs([...seeds, trial]).reduce((a, b) => a + b));
    seeds.push(trials[totals.indexOf(Math.min(...totals))]);
  }
  return seeds;
}
