// FastK-means++ and RejectionSampling (Cohen-Addad, Lattanzi, Norouzi-Fard, Sohler and Svensson,
// 2020): seeds drawn by distances in random trees, which a new seed changes for few rows.

import { drawRow } from '../../generated/core.js';
import {
  HASH_TABLES,
  acceptRow,
  drawByBound,
  lowerBounds,
  openSeed,
  visitBuckets,
} from '../../generated/seeding.js';
import { SeedIndex } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { type Embedding, embedRows } from './grid-trees.js';
import { denseSeedSpace } from './dense-potential.js';
import { type SeedSpace, drawByWeight } from './potential.js';

/** How a drawn row finds its nearest seed. */
export type SeedQuery = 'exact' | 'lsh';

const DRAWS_PER_STEP = 4;

/** An empty index for k seeds, whose slabs are 4M wide at the coarsest scale. */
export function makeSeedIndex(
  { scope, k }: { scope: Scope; k: number },
  { trees }: Embedding,
  first: number,
  random: Random,
): Struct<SeedIndex> {
  const { rows, origin, scale } = trees[0].fields;
  const scales = trees[0].read('depth') + 1;
  const bucketBits = Math.ceil(Math.log2(1.25 * k * HASH_TABLES * scales));
  const words = 3 * 2 ** bucketBits;
  scope.requireRoom(4 * words, `Hashing ${k} seeds`, "Use query 'exact'.");
  const perProjection = (count: number, draw: () => number) =>
    scope.arrayOf(Float64Array, new Float64Array(4 * HASH_TABLES * count).map(draw));
  return scope.struct(SeedIndex, {
    rows,
    first,
    origin,
    directions: perProjection(rows.fields.cols, () => (random.normal() * scale) / 2),
    offsets: perProjection(1, () => random.uniform()),
    projections: perProjection(1, () => 0),
    scales,
    buckets: scope.zeroed(Int32Array, words),
    bucketBits,
    seen: scope.zeroed(Int32Array, rows.fields.rows),
    visits: 0,
  });
}

/** Draws the seeds from `found` on by true squares, for rows too close for the trees to part. */
function* finishExactly(space: SeedSpace, seeds: Int32Array, found: number, random: Random): Work {
  const { scope, k } = space;
  const { state, slots, accept, compare, release } = yield* space.open(seeds[0], 1);
  for (let count = 1; count < k; count++) {
    yield accept(count);
    const row = count < found ? seeds[count] : scope.call(drawRow, state, random.uniform());
    if (row < 0) break;
    slots.view()[0] = seeds[count] = row;
    yield* compare();
  }
  release();
}

/** Returns the rows to use as seeds. Without a `query`, every draw is accepted. */
export function* drawByTrees(
  problem: DenseProblem,
  random: Random,
  report: Reporter,
  query?: SeedQuery,
): Work<Int32Array> {
  const { scope, k } = problem;
  const space = denseSeedSpace(problem);
  let row = drawByWeight(space, random);
  const seeds = new Int32Array(k).fill(row);
  if (k === 1) return seeds;
  const release = scope.mark();
  const embedding = yield* embedRows(problem, row, random);
  const { sampler } = embedding;
  const index = query === 'lsh' ? makeSeedIndex(problem, embedding, row, random) : undefined;
  let count = 1;
  for (let draws = 0; count < k; count++) {
    scope.call(openSeed, sampler, row);
    while (scope.call(lowerBounds, sampler)) yield;
    if (index) scope.call(visitBuckets, index, row, -1);
    do {
      if (++draws % DRAWS_PER_STEP === 0) yield;
      row = scope.call(drawByBound, sampler, random.uniform());
    } while (
      query &&
      row >= 0 &&
      !scope.call(acceptRow, sampler, row, random.uniform(), index?.address ?? 0)
    );
    if (row < 0) break;
    seeds[count] = row;
    report(count, count / k);
  }
  release();
  if (count < k) yield* finishExactly(space, seeds, count, random);
  return seeds;
}
