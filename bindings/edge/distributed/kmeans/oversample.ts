// k-means|| (Bahmani, Moseley, Vattani, Kumar and Vassilvitskii, 2012). In each round every row
// becomes a candidate with chance `expected` * its cost / the total cost. The candidates, weighted by
// the rows closest to them, are then clustered in one place.
//
// The total is not known until all shards have answered. So a shard draws against its own cost, which
// is smaller, and the coordinator keeps the rows whose same draw passes against the total. A round is
// thus one pass over the shards, and not two.

import { concatenate } from '../../../core/data/concatenate.js';
import { storeMatrix } from '../../../core/data/dense.js';
import { readRows } from '../../../core/data/rows.js';
import { copyWeights } from '../../../core/data/weights.js';
import { labelRows } from '../../../core/distance/nearest.js';
import { sumValues } from '../../../generated/core.js';
import { keepCloserSeeds, tallySeeds } from '../../../generated/distributed.js';
import { Oversampling } from '../../../generated/structs.js';
import { SEEDERS } from '../../../kmeans/seeding/index.js';
import { datasetOf, solveSubproblem } from '../../../kmeans/subproblem.js';
import type { Random } from '../../../core/linalg/random.js';
import { type Work, chunkSize, job } from '../../../core/runtime/job.js';
import { realNumber, wholeNumber } from '../../../core/runtime/options.js';
import type { Scope } from '../../../core/runtime/scope.js';
import { type Shards, arrayOf } from '../../../core/runtime/shards.js';
import type { KeepingStep } from '../family.js';
import { type KmeansShard, type Seeding, countRows, forgetState } from './shard.js';

const TALLY_ROWS = 65536;
const CANDIDATE_ITERATIONS = 50;

interface Round {
  /** Every candidate so far. */
  seeds: Float64Array;
  /** The rows to draw from all shards, on average. */
  expected: number;
  key: number;
}

interface Drawn {
  cost: number;
  /** The weight of the rows that each candidate is closest to. */
  masses: Float64Array;
  values: Float64Array;
  /** A drawn row's cost over its uniform draw. */
  scores: Float64Array;
}

export const oversampleStep: KeepingStep<KmeansShard, Round, Drawn> = {
  name: 'kmeans.oversample',
  rules: { seeds: arrayOf(Float64Array), expected: realNumber(0), key: wholeNumber(0) },
  *prepare(scope, shard, { seeds }) {
    yield;
    if (shard.seeding?.seeds.every((value, i) => value === seeds[i])) return;
    forgetState(shard);
    const { rows } = shard.data;
    const [nearest, closest] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
    shard.seeding = { seeds: new Float64Array(0), nearest, closest };
  },
  *run(scope, shard, { seeds, expected, key }) {
    const { data } = shard;
    const { matrix, rows, cols } = data;
    const seeding = shard.seeding as Seeding;
    const count = countRows(seeds, data);
    const added = seeds.subarray(seeding.seeds.length);
    const rowCost = 6 * cols + 80;
    const chunkRows = chunkSize(rowCost);
    const chunks = Math.ceil(rows / chunkRows);
    const out = {
      masses: scope.zeroed(Float64Array, count),
      drawn: scope.array(Int32Array, TALLY_ROWS),
      scores: scope.array(Float64Array, TALLY_ROWS),
    };
    const task = scope.struct(Oversampling, {
      rows: matrix,
      weights: data.weights.values,
      seeds: storeMatrix(scope, seeds, cols),
      first: seeding.seeds.length / cols,
      labels: added.length && (yield* labelRows(scope, matrix, storeMatrix(scope, added, cols))),
      nearest: seeding.nearest,
      closest: seeding.closest,
      chunkRows,
      chunkCosts: scope.array(Float64Array, chunks),
      ...out,
    });
    yield job(keepCloserSeeds, task, rows, rowCost, chunkRows);
    seeding.seeds = seeds;
    const cost = scope.call(sumValues, task.fields.chunkCosts, chunks);

    const [values, scores]: Float64Array[][] = [[], []];
    for (let begin = 0; begin < rows; begin += TALLY_ROWS) {
      const end = Math.min(begin + TALLY_ROWS, rows);
      const drawn = scope.call(tallySeeds, task, begin, end, key, cost / expected);
      values.push(readRows(scope, data.matrix, out.drawn.part(0, drawn).view()));
      scores.push(out.scores.part(0, drawn).load());
      yield;
    }
    const masses = out.masses.load();
    return {
      cost,
      masses,
      values: concatenate(Float64Array, values),
      scores: concatenate(Float64Array, scores),
    };
  },
};

export interface SeedingPlan {
  k: number;
  rounds: number;
  oversampling: number;
  /** A row drawn by weight. */
  first: Float64Array;
  random: Random;
  report(round: number): void;
}

/** Goes on past `rounds` until there are k candidates, or every row lies on one. */
export function* drawCandidates(
  shards: Shards<KmeansShard>,
  { k, rounds, oversampling, first, random, report }: SeedingPlan,
): Work<{ seeds: Float64Array; masses: Float64Array }> {
  const cols = first.length;
  let seeds = first;
  for (let round = 0; ; round++) {
    report(round);
    const expected = round < rounds || seeds.length < k * cols ? oversampling * k : 0;
    const parts = yield* shards.each(oversampleStep, () => ({
      seeds,
      expected,
      key: random.below(2 ** 53),
    }));
    const cost = parts.reduce((total, part) => total + part.cost, 0);
    if (expected === 0 || cost === 0) {
      const masses = parts[0].masses.map((_, c) =>
        parts.reduce((sum, it) => sum + it.masses[c], 0),
      );
      return { seeds, masses };
    }
    const kept = parts.flatMap(({ values, scores }) =>
      [...scores].flatMap((score, i) =>
        score >= cost / expected ? [values.subarray(i * cols, (i + 1) * cols)] : [],
      ),
    );
    seeds = concatenate(Float64Array, [seeds, ...kept]);
  }
}

export function* seedInParallel(
  scope: Scope,
  shards: Shards<KmeansShard>,
  plan: SeedingPlan,
): Work<Float64Array> {
  const { k, first, random } = plan;
  const { seeds, masses } = yield* drawCandidates(shards, plan);
  if (masses.length <= k)
    return concatenate(Float64Array, [seeds, ...new Array(k - masses.length).fill(first)]);
  const release = scope.mark();
  const total = masses.reduce((sum, mass) => sum + mass);
  const shares = masses.map((mass) => mass / total);
  const weights = copyWeights(scope, shares, shares.length);
  const data = yield* datasetOf(scope, storeMatrix(scope, seeds, first.length), weights);
  const { centres } = yield* solveSubproblem(scope, data, {
    k,
    start: SEEDERS['k-means++'],
    random,
    maxIterations: CANDIDATE_ITERATIONS,
    leastShift: 0,
  });
  release();
  return centres;
}
