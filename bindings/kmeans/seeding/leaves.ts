// Choosing seeds among the means of a kd-tree's leaves, for the seeders that go by density.

import { sumValues } from '../../generated/core.js';
import { approachLeaves, bestLeaf, listLeaves } from '../../generated/seeding.js';
import { LeafChoice, LeafList } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import { buildTree, treeBytes } from '../../core/kd-tree/kd-tree.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';

export interface Leaves {
  list: Struct<LeafList>;
  /** Left to right. */
  logDensities: Float64Array;
  /** How many leaves the second choice does without. */
  dropped: number;
}

/** A leaf's score is base + factor * gap, where the gap is its distance to the nearest seed. */
export interface Scoring {
  bases: Float64Array;
  factors: Float64Array;
  /** Whether gaps count as shares of their sum. */
  relative: boolean;
}

/** Halves `leafSize` until k leaves would be left without this share of them, or it is 1. */
export function* findLeaves(problem: DenseProblem, leafSize: number, share: number): Work<Leaves> {
  const { scope, data, k } = problem;
  const { matrix, rows, cols, weights } = data;
  const release = scope.mark();
  let tree = problem.tree;
  if (tree?.state.fields.leafSize !== Math.min(leafSize, rows)) {
    const what = `A kd-tree on ${rows} x ${cols} values with leafSize ${leafSize}`;
    scope.requireRoom(treeBytes(scope, data, leafSize), what, "Use init 'k-means++'.");
    tree = yield* buildTree(scope, { matrix, weights: weights.values }, leafSize);
  }
  const most = (tree.levels.reduce((nodes, { count }) => nodes + count, 0) + 1) / 2;
  const list = scope.struct(LeafList, {
    tree: tree.state,
    root: tree.levels[0].nodes,
    cols,
    means: scope.array(Float64Array, most * cols),
    logDensities: scope.array(Float64Array, most),
    count: 0,
  });
  const step = chunkSize(10 * cols + 100);
  for (let point = 0; point < rows; yield) {
    point = scope.call(listLeaves, list, point, Math.min(point + step, rows));
  }
  const count = list.read('count');
  const dropped = Math.floor(share * count);
  if (count - dropped >= k || leafSize === 1) {
    const logDensities = scope.blockAt(Float64Array, list.fields.logDensities, count).load();
    return { list, logDensities, dropped };
  }
  release();
  return yield* findLeaves(problem, Math.min(leafSize, rows) >> 1 || 1, share);
}

/**
 * Takes leaf `first`, and then the best leaf until there are k; `first` repeats if they run out.
 * Returns their means, and each leaf's distance to the nearest of them other than itself.
 */
export function* chooseLeaves(
  { scope, data: { cols }, k }: DenseProblem,
  { list, logDensities }: Leaves,
  { bases, factors, relative }: Scoring,
  { first, isKept }: { first: number; isKept: (leaf: number) => boolean },
  report: Reporter,
): Work<{ centres: Float64Array; gaps: Float64Array }> {
  const count = logDensities.length;
  const cost = 6 * cols + 30;
  const chunkLeaves = chunkSize(4 * cost);
  const chunks = Math.ceil(count / chunkLeaves);
  const choice = scope.struct(LeafChoice, {
    leaves: list,
    seed: first,
    gaps: scope.arrayOf(
      Float64Array,
      bases.map((_, leaf) => (isKept(leaf) ? Infinity : 0)),
    ),
    bases: scope.arrayOf(Float64Array, bases),
    factors: scope.arrayOf(Float64Array, factors),
    chunkLeaves,
    chunkGaps: scope.array(Float64Array, chunks),
  });
  const means = scope.blockAt(Float64Array, list.fields.means, count * cols);
  const centres = new Float64Array(k * cols);
  for (let found = 0, leaf = first; found < k; found++) {
    const mean = means.part(cols * (leaf < 0 ? first : leaf), cols);
    centres.set(mean.view(), found * cols);
    if (leaf < 0) continue;
    choice.set('seed', leaf);
    yield job(approachLeaves, choice, count, cost, chunkLeaves);
    const total = relative ? scope.call(sumValues, choice.fields.chunkGaps, chunks) : 1;
    leaf = scope.call(bestLeaf, choice, 1 / total);
    report(found, found / k);
  }
  return {
    centres,
    gaps: scope.blockAt(Float64Array, choice.fields.gaps, count).load().map(Math.abs),
  };
}

/** Reports one of two passes as its half of the whole. */
export function halfOf(report: Reporter, pass: number): Reporter {
  return (iteration, fraction) => report(iteration, (pass + fraction) / 2);
}
