// The methods on offer. A new one joins with one entry in METHODS.

import {
  competitiveLearning,
  divisiveClustering,
  kernelKmeans,
  kmeans,
  miniBatchKmeans,
  spectralClustering,
  sphericalKmeans,
} from 'centroidal';

const MOST_STEPS = 300;

/** Lloyd's algorithm has no state but its centres, so each step can start where the last ended. */
async function* byIteration(fit) {
  let model = await fit({ maxIterations: 0 });
  yield model;
  for (let iterations = 1; iterations <= MOST_STEPS && !model.converged; iterations++) {
    model = await fit({ init: model.centroids, maxIterations: 1 });
    yield { ...model, iterations };
  }
}

/** The same seed draws the same batches, so a shorter fit is the beginning of a longer one. */
async function* byDoubling(fit) {
  for (let maxIterations = 1; maxIterations < MOST_STEPS; maxIterations *= 2) {
    const model = await fit({ maxIterations });
    if (model.converged) return;
    yield model;
  }
}

async function* bySplit(fit, k) {
  for (let leaves = 1; leaves < k; leaves++) yield fit({ k: leaves });
}

/**
 * `method.async(data, { k, seed, signal, onProgress, ...options })` gives the result.
 * `steps`, if there is one, yields the fits that are shown on the way to it.
 * `hidesCentres` is for centroids that are not points among the rows.
 */
export const METHODS = [
  {
    name: 'k-means',
    about: 'Rows go to the nearest centre, and centres to the mean of their rows, until they rest.',
    method: kmeans,
    steps: byIteration,
  },
  {
    name: 'k-means, random start',
    about: 'Starts from k rows picked at random. It has further to go, and often gets stuck.',
    method: kmeans,
    options: { init: 'random' },
    steps: byIteration,
  },
  {
    name: 'Breathing k-means',
    about: 'After k-means, adds and removes centres to escape a poor optimum: watch the last step.',
    method: kmeans,
    options: { refine: 'breathing' },
    steps: (fit) => byIteration((options) => fit({ ...options, refine: false })),
  },
  {
    name: 'Mini-batch k-means',
    about: 'Learns from small random batches. Each step shown has seen twice as many.',
    method: miniBatchKmeans,
    steps: byDoubling,
  },
  {
    name: 'Spherical k-means',
    about: 'Groups rows by their direction from the origin, whatever their length.',
    method: sphericalKmeans,
    steps: byIteration,
    hidesCentres: true,
  },
  {
    name: 'Divisive clustering',
    about: 'Starts with one cluster, and cuts the most scattered in two until there are k.',
    method: divisiveClustering,
    steps: bySplit,
  },
  {
    name: 'Spectral clustering',
    about: 'Follows chains of near neighbours: try Rings or Moons. Slow past 100,000 rows.',
    method: spectralClustering,
  },
  {
    name: 'Kernel k-means',
    about: 'k-means on Gaussian similarities to 64 random rows, so that borders can curve.',
    method: kernelKmeans,
    options: { algorithm: 'nystroem', landmarks: 64 },
    steps: byDoubling,
  },
  {
    name: 'Competitive learning',
    about: 'Clusters compete for rows and frequent winners are held back, so sizes come out alike.',
    method: competitiveLearning,
    options: { landmarks: 64 },
  },
];
