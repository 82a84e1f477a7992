import {
  cellSearch,
  kmeans,
  nearestNeighbors,
  nystroem,
  quickMeans,
} from '../../bindings/index.ts';
import { firstRows, readData, startingCentres } from '../support/data.js';

export const source = 'Giffon, Emiya, Kadri and Ralaivola (2021), Tables 3 and 4, MNIST at k = 64';

const k = 64;

function* inertiaClaims(images, plain) {
  const ratioOf = (options) =>
    quickMeans(images, { k, sparsity: 5, ...options }).inertia / plain.inertia;
  const early = ratioOf({ maxIterations: 20 });
  yield {
    claim: 'inertia over k-means, 20 iterations',
    expected: 'at most 1.05',
    ours: early.toFixed(3),
    holds: early <= 1.05,
  };
  const baseline = ratioOf({ algorithm: 'kmeans-palm4msa' });
  yield { claim: 'the same for the baseline', expected: '1.041', ours: baseline.toFixed(3) };
  const late = ratioOf({ maxIterations: 50 });
  yield {
    claim: '50 iterations: under the baseline',
    expected: '1.032',
    ours: late.toFixed(3),
    holds: late < baseline,
  };
}

function* searchClaims(images, models) {
  const queries = readData('mnist-test');
  const [known, wanted] = ['train', 'test'].map((part) => readData(`mnist-${part}.labels`).data);
  const share = (indices, isRight) => indices.filter(isRight).length / indices.length;
  const exact = nearestNeighbors(images, { k: 1, queries: firstRows(queries, 1000) }).indices;
  for (const [name, expected] of [
    ['k-means', '0.9507'],
    ['QuicK-means', '0.9514'],
  ]) {
    const { indices } = cellSearch(images, { model: models[name] }).search(queries);
    const accuracy = share(indices, (row, i) => known[row] === wanted[i]);
    yield {
      claim: `${name}: 1-NN accuracy, at least 0.945`,
      expected,
      ours: accuracy.toFixed(4),
      holds: accuracy >= 0.945,
    };
    yield {
      claim: `${name}: true neighbours found, of 1,000`,
      ours: share(exact, (row, i) => row === indices[i]),
    };
  }
}

function* nystroemClaims(images, models) {
  const sample = firstRows(images, 5000);
  const errorOf = (model) => nystroem(images, { model }).approximationError(sample);
  const uniform = errorOf(
    kmeans(sample, { k, init: startingCentres(images, k), maxIterations: 0 }),
  );
  const [plain, quick] = [errorOf(models['k-means']), errorOf(models['QuicK-means'])];
  yield {
    claim: 'Nyström error, k-means: the least',
    expected: 0.0322,
    ours: plain,
    holds: plain < quick,
  };
  yield {
    claim: 'Nyström error, QuicK-means: at most 0.05',
    expected: 0.0427,
    ours: quick,
    holds: quick <= 0.05,
  };
  yield {
    claim: 'Nyström error, sampled rows: the most',
    expected: 0.0673,
    ours: uniform,
    holds: quick < uniform,
  };
}

export function* claims() {
  const images = readData('mnist-train');
  const plain = kmeans(images, { k });
  yield* inertiaClaims(images, plain);
  const quick = quickMeans(images, { k, maxIterations: 20 });
  const { compression } = quick;
  yield {
    claim: 'sparsity 3: compression, at least 9.5',
    expected: 10.5,
    ours: compression,
    holds: compression >= 9.5,
  };
  yield {
    claim: 'sparsity 3: inertia over k-means',
    ours: (quick.inertia / plain.inertia).toFixed(3),
  };
  const models = { 'k-means': plain, 'QuicK-means': quick };
  yield* searchClaims(images, models);
  yield* nystroemClaims(images, models);
}
