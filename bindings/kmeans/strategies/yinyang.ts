import { packing, storeRecords, tileChunk, tileCost } from '../../core/distance/screen.js';
import { assignYinyang, findYinyangDrift } from '../../generated/strategies.js';
import { DenseBounder, DenseYinyang, Yinyang } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { BoundedProblem, Strategy } from '../strategy.js';
import { type BlockOptions, blocking, makeBlocks } from './blocks.js';
import { makeDenseSpace } from './dense-space.js';
import { countGroups, groupCentres, mostSlots, placeGroups } from './groups.js';

export interface YinyangOptions extends BlockOptions {
  groups: number | undefined;
  blockIterations: number;
}

type YinyangStrategy = Strategy & { state: Struct<Yinyang> };

/** Allocates all but `members`, which belongs to the panels. */
export function yinyangState(problem: BoundedProblem, groups: number): Struct<Yinyang> {
  const { scope, data, labels, drift, k } = problem;
  const stride = 4 * Math.ceil(groups / 4);
  scope.requireRoom(
    4 * data.rows * (stride + 1),
    `the table of Yinyang bounds (${data.rows} rows, ${groups} groups)`,
    "Use fewer groups, or algorithm 'hamerly' or 'auto'.",
  );
  return scope.struct(Yinyang, {
    k,
    groups,
    stride,
    fresh: true,
    blocks: false,
    labels,
    upper: scope.array(Float32Array, data.rows),
    lower: scope.array(Float32Array, data.rows * stride),
    firstSlots: scope.array(Int32Array, groups),
    sizes: scope.array(Int32Array, groups),
    members: 0,
    groupOf: scope.array(Int32Array, k),
    drift,
    groupDrift: scope.zeroed(Float32Array, stride),
    lags: scope.zeroed(Float32Array, mostSlots(k, groups)),
  });
}

/** The parts of Yinyang that depend on how rows are stored. */
interface YinyangSteps {
  blockLength: number | undefined;
  /** Returns each centre's group. */
  group(): Work<Int32Array>;
  /** Assigns the rows, once the state is ready and its groups fill this many panels. */
  search(panels: number): Work;
}

export function yinyangStrategy(
  problem: BoundedProblem,
  state: Struct<Yinyang>,
  blockIterations: number,
  steps: YinyangSteps,
): YinyangStrategy {
  const { scope } = problem;
  const { blockLength } = steps;
  let [assignments, groupingDistances, panels] = [0, 0, 0];

  function* regroup(): Work {
    const before = scope.counted('distances');
    panels = placeGroups(scope, state, yield* steps.group());
    groupingDistances += scope.counted('distances') - before;
    assignments = 0;
  }

  return {
    name: 'fast-yinyang',
    state,
    *assign(fresh) {
      if (fresh) yield* regroup();
      else {
        problem.measureDrift();
        scope.call(findYinyangDrift, state);
      }
      state.set('fresh', fresh);
      state.set('blocks', assignments++ < blockIterations);
      yield* steps.search(panels);
    },
    counts: () => ({
      distances: scope.counted('distances') - groupingDistances,
      groups: state.fields.groups,
      ...(blockLength && { blockLength, blockBounds: scope.counted('blockBounds') }),
    }),
  };
}

/** Yinyang, with block vectors in front of the distances of its first assignments. */
export function* fastYinyang(
  problem: DenseProblem,
  options: YinyangOptions,
): Work<YinyangStrategy> {
  const { scope, data, rows, k } = problem;
  const groups = countGroups(scope, data.rows, k, options.groups);
  const slots = mostSlots(k, groups);
  const state = yinyangState(problem, groups);
  const blocks = options.blockIterations > 0 && (yield* makeBlocks(problem, options, slots));
  const bounder = blocks
    ? blocks.bounder
    : scope.struct(DenseBounder, { rows, centres: problem.makeCentrePanels(slots) });
  const panels = bounder.fields.centres;
  state.set('members', panels.fields.members);
  const space = yield* makeDenseSpace(problem);
  const task = scope.struct(DenseYinyang, { state, space, bounder });
  return yinyangStrategy(problem, state, options.blockIterations, {
    blockLength: blocks ? blocks.length : undefined,
    group: () => groupCentres(problem, groups),
    *search(count) {
      const { fresh, blocks: usesBlocks } = state.fields;
      panels.set('count', count);
      yield* storeRecords(scope, space.fields.centres);
      if (blocks && usesBlocks) yield blocking(blocks.centres);
      if (fresh || usesBlocks) yield packing(panels);
      const cost = tileCost(rows, count) / (fresh ? 1 : 2);
      yield job(assignYinyang, task, data.rows, cost, tileChunk(cost));
    },
  });
}

/** A lower bound for every row and group of centres. */
export function* yinyang(problem: DenseProblem, options: YinyangOptions): Work<YinyangStrategy> {
  problem.foldScreen();
  return { ...(yield* fastYinyang(problem, { ...options, blockIterations: 0 })), name: 'yinyang' };
}
