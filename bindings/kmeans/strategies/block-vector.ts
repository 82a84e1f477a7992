import { packing, storeRecords, tileChunk, tileCost } from '../../core/distance/screen.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { arrangeCentres, assignBlockVector } from '../../generated/strategies.js';
import { BlockVector, DenseBlockVector } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { GivenFields, Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { BoundedProblem, Strategy } from '../strategy.js';
import { type BlockOptions, blocking, makeBlocks } from './blocks.js';
import { makeDenseSpace } from './dense-space.js';

export function blockVectorState(
  { scope, data, labels, drift, k }: BoundedProblem,
  arrays: Pick<GivenFields<BlockVector>, 'rowNorms' | 'centreNorms' | 'members'>,
): Struct<BlockVector> {
  const squares = scope.array(Float64Array, data.rows);
  const slotNorms = scope.array(Float32Array, k + 2 * PANEL_WIDTH);
  const fields = { k, fresh: true, labels, squares, drift, moved: k, slotNorms };
  return scope.struct(BlockVector, { ...fields, ...arrays });
}

export function countPairs(scope: Scope, blockLength: number): Record<string, number> {
  return {
    blockLength,
    stillPairs: scope.counted('stillPairs'),
    prunedPairs: scope.counted('prunedPairs'),
  };
}

/** Short vectors of block lengths rule out most centres, with no memory that grows with n x k. */
export function* blockVector(problem: DenseProblem, options: BlockOptions): Work<Strategy> {
  const { scope, data, rows, k } = problem;
  // The centres that moved and those that did not each end on a whole panel.
  const blocks = yield* makeBlocks(problem, options, k + PANEL_WIDTH);
  const { bounder } = blocks;
  const panels = bounder.fields.centres;
  const state = blockVectorState(problem, {
    rowNorms: blocks.rows.fields.norms,
    centreNorms: blocks.centres.fields.norms,
    members: panels.fields.members,
  });
  const space = yield* makeDenseSpace(problem);
  const task = scope.struct(DenseBlockVector, { state, space, bounder });
  const cost = tileCost(rows, panels.fields.count) + 6 * data.cols;
  return {
    name: 'block-vector',
    *assign(fresh) {
      state.set('fresh', fresh);
      if (!fresh) problem.measureDrift();
      yield* storeRecords(scope, space.fields.centres);
      yield blocking(blocks.centres);
      panels.set('count', scope.call(arrangeCentres, state));
      yield packing(panels);
      yield job(assignBlockVector, task, data.rows, cost, tileChunk(cost));
    },
    counts: () => countPairs(scope, blocks.length),
  };
}
