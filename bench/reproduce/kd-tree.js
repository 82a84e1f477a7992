import { kmeans } from '../../bindings/index.ts';
import { blobs } from '../../test/support/generate.js';
import { leavesOf, readTree } from '../../test/support/tree.js';
import { readData, startingCentres } from '../support/data.js';
import { sameValues } from '../support/problem.js';

export const source = 'Kumar and Reddy 2017, the filtering algorithm';

const algorithm = 'kd-tree';

/** Candidates per row and assignment, with the paper's leaves. */
function work(matrix, k, maxIterations) {
  const options = { k, init: 'random', algorithm, leafSize: 10, maxIterations, tolerance: 0 };
  const { stats, iterations } = kmeans(matrix, options);
  return stats.candidates / (iterations + 1) / matrix.rows;
}

function* exactness(name) {
  const matrix = readData(name);
  const init = startingCentres(matrix, 50);
  let differing = 0;
  for (let maxIterations = 0; maxIterations <= 10; maxIterations++) {
    const options = { k: 50, init, maxIterations, tolerance: 0 };
    const expected = kmeans(matrix, { ...options, algorithm: 'lloyd' });
    for (const leafSize of [1, 10, 64]) {
      const { labels, centroids } = kmeans(matrix, { ...options, algorithm, leafSize });
      const sameCentres = sameValues(centroids.flat(), expected.centroids.flat());
      if (!sameCentres || !sameValues(labels, expected.labels)) differing++;
    }
  }
  const claim = `${name}: fits of 0 to 10 iterations, leaves of 1, 10 and 64, that differ from Lloyd`;
  yield { claim, expected: 0, ours: differing, holds: differing === 0 };
}

export function* claims() {
  // The expected counts are from a plain float64 run on another draw of the paper's generator.
  for (const [cols, spread, expected] of [
    [2, 0.1, 0.63],
    [2, 1, 0.69],
    [5, 0.05, 1.1],
    [10, 0.05, 2],
    [50, 0.05, 3.8],
    [20, 1, 85],
  ]) {
    const ours = work(blobs({ rows: 50_000, cols, clusters: 64, spread }), 64, 3);
    const claim = `candidates per row (Lloyd: 64), d = ${cols}, deviation ${spread}`;
    yield { claim, expected, ours, holds: cols === 2 ? ours < 1 : undefined };
  }
  for (const [k, expected] of [
    [64, 32.82],
    [256, 131.31],
  ]) {
    const ours = work(readData('astronaut'), k, 25);
    const claim = `Table 3: far fewer distances per pixel, k = ${k} (astronaut for Lena)`;
    yield { claim, expected, ours, holds: ours < expected / 4 };
  }
  for (const name of ['birch1', 'd15112', 'skin']) yield* exactness(name);
  for (const [name, expected] of [
    ['pendigits', 1551],
    ['letter', 3218],
  ]) {
    const ours = leavesOf(readTree(readData(name), 10)).length;
    yield {
      claim: `${name}: leaves, as in a plain tree`,
      expected,
      ours,
      holds: ours === expected,
    };
  }
}
