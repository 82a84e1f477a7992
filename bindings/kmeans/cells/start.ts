// Many starting centres in two levels. The rows fall into about sqrt(k) groups, k-means++ draws seeds
// in each, and the k seeds that lowered the cost most are kept.

import type { Dataset } from '../../core/data/dataset.js';
import { groupingByLabel } from '../../core/data/groups.js';
import { type WeightedSample, drawByImportance } from '../importance.js';
import { indexRange, pickRows } from '../../core/data/rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { copyRow, sumValues } from '../../generated/core.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { DenseProblem } from '../problem.js';
import { denseSeedSpace } from '../seeding/dense-potential.js';
import { placeOnRows } from '../seeding/index.js';
import { drawPlusPlus } from '../seeding/plus-plus.js';
import type { PotentialSteps } from '../seeding/potential.js';
import { drawRows } from '../seeding/random.js';
import { assignTo, datasetOf, solveSubproblem } from '../subproblem.js';
import type { CentreLists } from './nearby.js';

const ROWS_PER_GROUP = 128;
const GROUP_ITERATIONS = 10;

/** A group draws this many times its share of the seeds by rows, or by distances if that is more. */
const SURPLUS_BY_ROWS = 1.25;
const SURPLUS_BY_DISTANCE = 1.5;

/** A group's seeds are drawn from a sample of this many rows for each, within a limit of values. */
const ROWS_PER_SEED = 14;
const MOST_SAMPLE_VALUES = 2 ** 25;

/** As many candidates as one panel holds cost no more than one. */
const TRIALS = 8;

interface Seeds {
  rows: Int32Array;
  /** By how much each lowered the cost, greatest first. */
  gains: Float64Array;
}

/** Returns the sample's rows with weights of at most 1, and the weight that 1 stands for. */
function* storeSample(
  scope: Scope,
  { matrix }: Dataset,
  { picks, weights }: WeightedSample,
): Work<[sample: Dataset, unit: number]> {
  const unit = weights.reduce((a, b) => Math.max(a, b));
  const scaled = weights.some((weight) => weight < unit)
    ? weights.map((it) => it / unit)
    : undefined;
  const rows = yield* pickRows(scope, matrix, scope.arrayOf(Int32Array, picks));
  return [yield* datasetOf(scope, rows, copyWeights(scope, scaled, picks.length)), unit];
}

/** Each row's group, and its squared distance from that group's centre. */
function* findGroups(problem: DenseProblem, count: number, random: Random) {
  const { scope, data } = problem;
  const release = scope.mark();
  const weights = data.weights.values?.view();
  const all = indexRange(0, data.rows);
  const drawn = drawByImportance(all, { weights }, ROWS_PER_GROUP * count, random);
  const [sample] = yield* storeSample(scope, data, drawn);
  const k = Math.min(count, sample.rows);
  // Seeds at random make groups of like size, where k-means++ would spend them on outliers.
  const { centres } = yield* solveSubproblem(scope, sample, {
    k,
    start: (part) => placeOnRows(part, drawRows(scope, sample, k, random)),
    random,
    maxIterations: GROUP_ITERATIONS,
    leastShift: 0,
  });
  const grouped = problem.withCentres(k);
  yield* assignTo(grouped, centres);
  const squares = scope.array(Float64Array, data.rows);
  yield* grouped.means.measureCost(squares);
  const found = { labels: grouped.labels.load(), squares: squares.load() };
  release();
  return found;
}

/** Up to `count` seeds among a sample. The first has an infinite gain. */
function* drawSeeds(
  { scope, data }: DenseProblem,
  drawn: WeightedSample,
  count: number,
  random: Random,
): Work<Seeds> {
  const release = scope.mark();
  const [sample, unit] = yield* storeSample(scope, data, drawn);
  const problem = new DenseProblem(scope, sample, 1);
  problem.foldScreen();
  const space = denseSeedSpace(problem);
  const costs: number[] = [];
  const noteCost = ({ state: { fields } }: PotentialSteps) =>
    costs.push(unit * scope.call(sumValues, fields.chunkCosts, fields.chunks));
  let steps: PotentialSteps;
  function* open(first: number, trials: number): Work<PotentialSteps> {
    steps = yield* space.open(first, trials);
    return { ...steps, compare: () => (noteCost(steps), steps.compare()) };
  }
  // The cost after a seed is known when the next is sought, so one more is drawn than is wanted.
  const k = Math.min(count, sample.rows) + 1;
  const seeds = yield* drawPlusPlus({ ...space, k, open }, random, () => {}, TRIALS);
  release();
  // Where the draws ran out, every row is on a seed.
  if (costs.length < k - 1) costs.push(0);
  const gains = Float64Array.from(costs, (cost, i) => (i ? costs[i - 1] - cost : Infinity));
  const rows = seeds.slice(0, costs.length).map((seed) => drawn.picks[seed]);
  return { rows, gains: gains.sort().reverse() };
}

/** How many of each group's seeds are among the k with the greatest gains. */
function allot(groups: Seeds[], k: number): number[] {
  const offers = groups.flatMap(({ gains }, group) =>
    Array.from(gains, (gain) => ({ gain, group })),
  );
  offers.sort((a, b) => Number(a.gain < b.gain) - Number(a.gain > b.gain));
  const counts = groups.map(() => 0);
  for (const { group } of offers.slice(0, k)) counts[group]++;
  return counts;
}

/**
 * Sets the problem's centres. Returns each row's group, with the centres of each. If there are too few
 * seeds, the last centres are copies that no group lists.
 */
export function* startInGroups(
  problem: DenseProblem,
  effort: number,
  random: Random,
  report: (fraction: number) => void,
): Work<CentreLists & { homes: Int32Array }> {
  const { scope, data, k } = problem;
  const count = Math.round(Math.sqrt(k));
  const { labels, squares } = yield* findGroups(problem, count, random);
  const { starts: bounds, ids } = yield* groupingByLabel(labels, count);
  const weights = data.weights.values?.load();
  const distances = new Float64Array(count);
  for (let row = 0; row < data.rows; row++) {
    distances[labels[row]] += (weights?.[row] ?? 1) * Math.sqrt(squares[row]);
  }
  const total = distances.reduce((a, b) => a + b) || 1;
  const groups: Seeds[] = [];
  for (let group = 0; group < count; group++) {
    const rows = ids.subarray(bounds[group], bounds[group + 1]);
    const byRows = (SURPLUS_BY_ROWS * rows.length) / data.rows;
    const share = Math.min(Math.max(byRows, (SURPLUS_BY_DISTANCE * distances[group]) / total), 1);
    const wanted = Math.min(Math.ceil(k * share) + 2, k);
    const size = Math.min(ROWS_PER_SEED * effort * wanted, MOST_SAMPLE_VALUES / data.cols);
    const drawn = drawByImportance(rows, { weights, squares }, Math.max(size, 4 * wanted), random);
    const none = { rows: drawn.picks, gains: drawn.weights };
    groups.push(drawn.picks.length ? yield* drawSeeds(problem, drawn, wanted, random) : none);
    report((group + 1) / count);
  }
  const counts = allot(groups, k);
  const seeds = groups.flatMap(({ rows }, group) => [...rows.subarray(0, counts[group])]);
  for (let centre = 0; centre < k; centre++) {
    scope.call(copyRow, data.matrix, seeds[centre] ?? seeds[0], problem.means.centres, centre);
    if (centre % 256 === 0) yield;
  }
  const starts = new Int32Array(count + 1);
  counts.forEach((size, group) => (starts[group + 1] = starts[group] + size));
  // The rows of a group without seeds weigh nothing, and any other group will do for them.
  const filled = counts.findIndex((size) => size > 0);
  const homes = counts.includes(0) ? labels.map((it) => (counts[it] ? it : filled)) : labels;
  return { homes, starts, members: indexRange(0, seeds.length) };
}
