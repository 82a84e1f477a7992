// FCDC (Fang and Saad, 2008): rows near the principal cut change sides while that parts the centroids.

import {
  cutByRank,
  cutWithMargin,
  dotVectors,
  reachOfSide,
  settleTuning,
  surveyMargin,
  tryMoves,
  trySwaps,
} from '../../generated/divisive.js';
import { Tuning } from '../../generated/structs.js';
import { rankValues } from '../../core/linalg/rank.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Split } from './grow.js';
import { rowCost, rowSetOf } from './members.js';
import { RightSum } from './right-sum.js';
import type { RowSpace } from './row-leaf.js';
import type { Cut } from './tree.js';

export interface TuningSettings {
  bisection: 'uneven' | 'even';
  margin: number;
  swapMargin: number | undefined;
  maxIterations: number;
}

function projectionAt(
  projections: Block<Float64Array>,
  order: Block<Int32Array>,
  rank: number,
): number {
  return projections.view()[order.view()[rank]];
}

/** Parts the members into halves by rank, and returns the median between them. */
function* cutAtMedian({ scope, sides, projections }: Split<RowSpace>): Work<number> {
  const { count } = sides.fields;
  const release = scope.mark();
  const order = yield* rankValues(scope, projections, 0, false);
  const left = count >> 1;
  scope.call(cutByRank, sides, order, left);
  const [below, above] = [left - 1, left].map((rank) => projectionAt(projections, order, rank));
  release();
  return between(below, above);
}

/** Half way, but below `high` even if that is the next float. */
function between(low: number, high: number): number {
  const middle = (low + high) / 2;
  return middle < high ? middle : low;
}

/** The number of rows that may move alone, and that may be swapped. */
function marginSizes(
  count: number,
  { bisection, margin, swapMargin }: TuningSettings,
): [number, number] {
  const root = Math.round(Math.sqrt(count));
  if (bisection === 'even') return [0, Math.min(swapMargin ?? 2 * root, count)];
  const movable = Math.round(margin * count);
  return [movable, Math.min(swapMargin ?? Math.min(root, movable), count)];
}

/**
 * Once no move or swap helps, the sides of the margin are parted by a plane across the line between
 * the centroids. So that plane sends the margin's rows, and new ones, where they belong.
 */
function* describeMargin(
  { scope, space, sides, projections }: Split<RowSpace>,
  task: Struct<Tuning>,
  sum: RightSum,
  size: number,
  centre: number,
): Work<NonNullable<Cut['margin']>> {
  const direction = scope.array(Float64Array, space.width);
  sum.writeDirection(direction);
  let [low, high] = [-Infinity, Infinity];
  yield* inSlices(size, rowCost(space.set), (begin, end) => {
    low = Math.max(low, scope.call(reachOfSide, task, begin, end, false, direction));
    high = Math.min(high, -scope.call(reachOfSide, task, begin, end, true, direction));
  });
  const order = scope.blockAt(Int32Array, task.fields.order, sides.fields.count);
  const depth = (rank: number) => Math.abs(projectionAt(projections, order, rank) - centre);
  return {
    normal: { values: direction.load(), columns: space.columns },
    // A saved model has no infinities.
    threshold:
      high === Infinity ? Number.MAX_VALUE : Math.max(between(low, high), -Number.MAX_VALUE),
    width: size < sides.fields.count ? between(depth(size - 1), depth(size)) : Number.MAX_VALUE,
  };
}

export function* partCentroids(split: Split<RowSpace>, settings: TuningSettings): Work<Cut> {
  const { scope, space, sides, projections, tally } = split;
  const { count } = sides.fields;
  const isEven = settings.bisection === 'even';
  const threshold = isEven ? yield* cutAtMedian(split) : split.cut.threshold;
  const cut = { ...split.cut, threshold };
  const [movable, swappable] = marginSizes(count, settings);
  const size = Math.max(movable, swappable);
  if (size === 0) return cut;

  const sum = new RightSum(split);
  yield* sum.update();
  const { pivot, rest } = space;
  const task = scope.struct(Tuning, {
    rows: rowSetOf(scope, space.set),
    cut: sides,
    order: yield* rankValues(scope, projections, threshold, true),
    pivot,
    rest,
    sum: sum.values,
    owed: 0,
    square: 0,
    restDot: 0,
    restSquare: rest ? scope.call(dotVectors, rest, rest, space.width) : 0,
    squares: scope.array(Float64Array, size),
    restDots: scope.array(Float64Array, size),
    scores: scope.array(Float64Array, swappable),
    stamps: scope.zeroed(Float64Array, swappable),
    changes: 1,
  });
  const cost = 2 * rowCost(space.set);
  yield* inSlices(size, cost, (begin, end) => scope.call(surveyMargin, task, begin, end));
  scope.call(settleTuning, task);
  const countChanges = () => tally.moves + tally.swaps;
  const atFirst = countChanges();
  let isSettled = false;
  for (let round = 0; !isSettled && round < settings.maxIterations; round++) {
    const before = countChanges();
    yield* inSlices(movable, cost, (begin, end) => {
      tally.moves += scope.call(tryMoves, task, begin, end);
    });
    yield* inSlices(swappable, cost * swappable, (begin, end) => {
      tally.swaps += scope.call(trySwaps, task, begin, end, swappable);
    });
    scope.call(settleTuning, task);
    isSettled = countChanges() === before;
  }
  tally.converged &&= isSettled;
  // Different rows can tie at the median, so an even cut may need its margin even if unchanged.
  if (countChanges() === atFirst && !(isEven && isSettled)) return cut;
  const margin = yield* describeMargin(split, task, sum, size, threshold);
  if (!isEven) {
    // The edge of the margin can fall among equal rows. The planes send them all one way.
    const inner = scope.array(Float64Array, count);
    yield* space.project(scope.arrayOf(Float64Array, margin.normal.values), 0, inner);
    scope.call(cutWithMargin, sides, threshold, margin.width, inner, margin.threshold);
  }
  return { ...cut, margin };
}
