// The Euclidean algorithms with bounds, on sparse rows.

import { copyWeights } from '../../core/data/weights.js';
import { scoreCost } from '../../core/distance/postings.js';
import { pairCost } from '../../core/distance/sparse-space.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { arrangeCentres, findOtherDrift } from '../../generated/strategies.js';
import {
  assignSparseBlockVector,
  assignSparseElkan,
  assignSparseHamerly,
  assignSparseYinyang,
  measureSparseHalves,
} from '../../generated/sparse.js';
import {
  type Elkan,
  SparseBlockVector,
  SparseElkan,
  SparseHalves,
  SparseHamerly,
  SparseYinyang,
} from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { ParallelKernel } from '../../core/runtime/kernel.js';
import type { Struct } from '../../core/runtime/struct.js';
import { runLloyd } from '../lloyd.js';
import { blockVectorState, countPairs } from '../strategies/block-vector.js';
import type { BlockOptions } from '../strategies/blocks.js';
import { elkanState } from '../strategies/elkan.js';
import { GROUPING, countGroups, mostSlots } from '../strategies/groups.js';
import { centreStride } from '../strategies/half-distances.js';
import { type YinyangOptions, yinyangState, yinyangStrategy } from '../strategies/yinyang.js';
import type { Strategy } from '../strategy.js';
import { amongCentres } from './among-centres.js';
import { sparseAttempt } from './attempt.js';
import { type SparseBounds, addBlocks, openBounds, packingBlocks } from './bounder.js';
import { SparseProblem } from './problem.js';
import { scan } from './scan.js';

/** A job over the rows that measures one distance at a time, and at worst all of them. */
function searching<Task>(
  { scope, data, space, k }: SparseProblem,
  kernel: ParallelKernel<Task>,
  task: Struct<Task>,
): Job {
  return job(kernel, task, data.rows, pairCost(scope, space) * (1 + k / 4));
}

function makeHalves(
  { scope, bounder, k }: SparseBounds,
  table?: Block<Float32Array>,
): Struct<SparseHalves> {
  const { index, screen } = bounder.fields;
  const halfGaps = scope.array(Float32Array, k);
  return scope.struct(SparseHalves, { index, screen, stride: centreStride(k), table, halfGaps });
}

export function* hamerly(
  problem: SparseProblem,
): Work<Strategy & { state: Struct<SparseHamerly> }> {
  yield;
  const bounds = openBounds(problem);
  const { scope, data, labels, drift, k } = bounds;
  const halves = makeHalves(bounds);
  const { index, screen, halfGaps } = halves.fields;
  const [upper, lower] = [0, 1].map(() => scope.zeroed(Float32Array, data.rows + 4));
  const otherDrift = scope.array(Float32Array, k);
  const arrays = { labels, upper, lower, drift, otherDrift, halfGaps };
  const state = scope.struct(SparseHamerly, { index, screen, fresh: true, ...arrays });
  const cost = scoreCost(scope, problem.space, k);
  return {
    name: 'hamerly',
    state,
    *assign(fresh) {
      state.set('fresh', fresh);
      yield* bounds.postings.build();
      if (!fresh) {
        bounds.measureDrift();
        scope.call(findOtherDrift, drift, k, otherDrift);
        yield* amongCentres(scope, index, measureSparseHalves, halves);
      }
      yield job(assignSparseHamerly, state, data.rows, cost, chunkSize(cost, 4));
    },
  };
}

export function* elkan(problem: SparseProblem): Work<Strategy & { state: Struct<Elkan> }> {
  yield;
  const bounds = openBounds(problem);
  const { scope, space, bounder, postings, drift, k } = bounds;
  const state = elkanState(bounds);
  const halves = makeHalves(bounds, scope.zeroed(Float32Array, k * centreStride(k)));
  state.set('halves', halves.fields.table);
  state.set('halfGaps', halves.fields.halfGaps);
  const task = scope.struct(SparseElkan, { state, space, bounder });
  return {
    name: 'elkan',
    state,
    *assign(fresh) {
      state.set('fresh', fresh);
      if (fresh) drift.clear();
      else bounds.measureDrift();
      yield* postings.build();
      yield* amongCentres(scope, postings.index, measureSparseHalves, halves);
      yield searching(problem, assignSparseElkan, task);
    },
  };
}

/** Clusters the centres, starting from the first few, so that no random number is drawn. */
function* groupCentres(problem: SparseProblem, groups: number): Work<Int32Array> {
  const { scope, data, centres, k } = problem;
  if (groups === 1) return new Int32Array(k);
  const release = scope.mark();
  const rows = { ...data, matrix: centres, rows: k, weights: copyWeights(scope, undefined, k) };
  const range = { cosine: false, largest: 1 / problem.space.fields.scale };
  const grouping = yield* SparseProblem.open(scope, rows, groups, range);
  yield* grouping.placeCentres(centres, Int32Array.from(Array(groups).keys()));
  const { steps } = sparseAttempt(grouping, scan(grouping, { name: 'lloyd' }), centres);
  yield* runLloyd(steps, GROUPING);
  const groupOf = grouping.clusters.readLabels();
  release();
  return groupOf;
}

export function* fastYinyang(problem: SparseProblem, options: YinyangOptions): Work<Strategy> {
  const { scope, data, k } = problem;
  const { blockIterations } = options;
  const groups = countGroups(scope, data.rows, k, options.groups);
  const slots = mostSlots(k, groups);
  const bounds = openBounds(problem, slots);
  const { space, bounder } = bounds;
  const state = yinyangState(bounds, groups);
  state.set('members', bounder.fields.members);
  const task = scope.struct(SparseYinyang, { state, space, bounder });
  return yinyangStrategy(bounds, state, blockIterations, {
    blockLength: blockIterations ? yield* addBlocks(problem, bounder, options, slots) : undefined,
    group: () => groupCentres(problem, groups),
    *search(panels) {
      if (state.fields.blocks) yield packingBlocks(problem, bounder, panels);
      else if (state.fields.fresh) yield* bounds.postings.build();
      yield searching(problem, assignSparseYinyang, task);
    },
  });
}

export function* yinyang(problem: SparseProblem, options: YinyangOptions): Work<Strategy> {
  return { ...(yield* fastYinyang(problem, { ...options, blockIterations: 0 })), name: 'yinyang' };
}

export function* blockVector(problem: SparseProblem, options: BlockOptions): Work<Strategy> {
  const { scope, k } = problem;
  // The centres that moved and those that did not each end on a whole panel.
  const bounds = openBounds(problem, k + PANEL_WIDTH);
  const { space, bounder } = bounds;
  const length = yield* addBlocks(problem, bounder, options, k + PANEL_WIDTH);
  const { norms: rowNorms, members } = bounder.fields;
  const centreNorms = scope.array(Float32Array, k);
  const state = blockVectorState(bounds, { rowNorms, centreNorms, members });
  const task = scope.struct(SparseBlockVector, { state, space, bounder });
  const { centres, scale } = problem.space.fields;
  return {
    name: 'block-vector',
    *assign(fresh) {
      state.set('fresh', fresh);
      if (!fresh) bounds.measureDrift();
      const squares = scope.blockAt(Float64Array, centres.fields.squares, 2 * k).view();
      const norms = centreNorms.view();
      for (let c = 0; c < k; c++) norms[c] = Math.sqrt(squares[2 * c]) * scale;
      yield packingBlocks(problem, bounder, scope.call(arrangeCentres, state));
      yield searching(problem, assignSparseBlockVector, task);
    },
    counts: () => countPairs(scope, length),
  };
}
