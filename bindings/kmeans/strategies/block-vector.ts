import { packing, storeRecords, tileChunk, tileCost } from '../../distance/screen.js';
import { PANEL_WIDTH, arrangeCentres, assignBlockVector } from '../../generated/core.js';
import { BlockVector, DenseBlockVector } from '../../generated/structs.js';
import { type Work, job } from '../../runtime/job.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { type BlockOptions, blocking, makeBlocks } from './blocks.js';
import { makeDenseSpace } from './dense-space.js';

/** Short vectors of block lengths rule out most centres, with no memory that grows with n x k. */
export function* blockVector(problem: DenseProblem, options: BlockOptions): Work<Strategy> {
  const { scope, data, rows, labels, drift, k } = problem;
  // The centres that moved and those that did not each end on a whole panel.
  const blocks = yield* makeBlocks(problem, options, k + PANEL_WIDTH);
  const { bounder } = blocks;
  const panels = bounder.fields.centres;
  const state = scope.struct(BlockVector, {
    k,
    fresh: true,
    labels,
    squares: scope.allocate(8 * data.rows),
    drift,
    rowNorms: blocks.rows.fields.norms,
    centreNorms: blocks.centres.fields.norms,
    moved: k,
    members: panels.fields.members,
    slotNorms: scope.allocate(4 * PANEL_WIDTH * panels.fields.count),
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
    counts: () => ({
      blockLength: blocks.length,
      stillPairs: scope.counted('stillPairs'),
      prunedPairs: scope.counted('prunedPairs'),
    }),
  };
}
