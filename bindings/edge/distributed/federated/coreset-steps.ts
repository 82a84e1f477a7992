// A client's part in the coreset of Balcan, Ehrlich and Liang (2013), on its rows of the embedding.

import { type DenseMatrix, valuesOf } from '../../../core/data/dense.js';
import { copyWeights } from '../../../core/data/weights.js';
import { placePlusPlus } from '../../../kmeans/seeding/index.js';
import { type Subproblem, datasetOf, solveSubproblem } from '../../../kmeans/subproblem.js';
import { Random, drawFromTotals } from '../../../core/linalg/random.js';
import type { Work } from '../../../core/runtime/job.js';
import { wholeNumber } from '../../../core/runtime/options.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { requireInMessage } from '../../../core/runtime/shards.js';
import { stopRule } from '../../../kmeans/lloyd.js';
import { clientStep, valuesUpTo } from './client.js';

export const MOST_DRAWS = 10_000_000;

/** Far above any embedding, whose rows have a length of about 1. */
const MOST_CENTRE = 1e30;

/** Local centres only guide the draws, so their fit can be short. */
const LOCAL_ITERATIONS = 50;
const LOCAL_TOLERANCE = 1e-4;

export interface Coreset {
  /** Row-major. */
  points: Float64Array;
  /** Those of local centres can be negative. */
  weights: Float64Array;
}

function* datasetFor(scope: Scope, embedding: DenseMatrix) {
  const { rows, cols } = embedding.fields;
  requireInMessage(cols > 0, 'an embedding with a column');
  return yield* datasetOf(scope, embedding, copyWeights(scope, undefined, rows));
}

/** Gives each row the nearest of these centres. */
function* assign(scope: Scope, embedding: DenseMatrix, centres: Float64Array) {
  const data = yield* datasetFor(scope, embedding);
  const k = centres.length / data.cols;
  requireInMessage(Number.isInteger(k) && k > 0, `centres of ${data.cols} columns`);
  const stop = { maxIterations: 0, leastShift: 0 };
  const plan: Subproblem = {
    k,
    start: centres,
    random: new Random(0),
    algorithm: 'lloyd',
    ...stop,
  };
  return (yield* solveSubproblem(scope, data, plan)).problem.means;
}

export const localStep = clientStep<
  { k: number; seed: number },
  { centres: Float64Array; cost: number }
>(
  'federated.local',
  { k: wholeNumber(1), seed: wholeNumber(0) },
  function* (scope, factor, { k, seed }) {
    const data = yield* datasetFor(scope, factor.kept);
    const { problem, centres } = yield* solveSubproblem(scope, data, {
      k: Math.min(k, data.rows),
      start: placePlusPlus,
      random: new Random(seed),
      ...stopRule(data, { k, maxIterations: LOCAL_ITERATIONS, tolerance: LOCAL_TOLERANCE }),
    });
    return { centres, cost: yield* problem.means.measureCost() };
  },
);

interface Sampling {
  centres: Float64Array;
  draws: number;
  seed: number;
}

/** The drawn rows, and the weights of the centres followed by theirs. */
function* sample(scope: Scope, embedding: DenseMatrix, message: Sampling): Work<Coreset> {
  const { rows, cols } = embedding.fields;
  const means = yield* assign(scope, embedding, message.centres);
  const measured = scope.array(Float64Array, rows);
  yield* means.measureCost(measured);
  const squares = measured.load();
  let cost = 0;
  const totals = squares.map((square) => (cost += square));
  const draws = cost > 0 ? message.draws : 0;
  const points = new Float64Array(draws * cols);
  const weights = new Float64Array(means.k + draws);
  weights.set(means.clusters.readSizes());
  const labels = means.clusters.readLabels();
  const values = valuesOf(scope, embedding);
  const random = new Random(message.seed);
  for (let draw = 0; draw < draws; draw++) {
    const row = drawFromTotals(totals, random.uniform());
    const weight = cost / (draws * squares[row]);
    points.set(values.subarray(row * cols, (row + 1) * cols), draw * cols);
    weights[means.k + draw] = weight;
    weights[labels[row]] -= weight;
  }
  return { points, weights };
}

export const sampleStep = clientStep<Sampling, Coreset>(
  'federated.sample',
  { centres: valuesUpTo(MOST_CENTRE), draws: wholeNumber(0, MOST_DRAWS), seed: wholeNumber(0) },
  (scope, factor, message) => sample(scope, factor.kept, message),
);

/** The labels stay with the client. */
export const labelStep = clientStep<
  { centres: Float64Array },
  { sizes: number[]; inertia: number }
>('federated.label', { centres: valuesUpTo(MOST_CENTRE) }, function* (scope, factor, { centres }) {
  const means = yield* assign(scope, factor.kept, centres);
  const inertia = yield* means.measureCost();
  return { labels: means.clusters.readLabels(), sizes: means.clusters.readSizes(), inertia };
});
