// Leaves of the rows of Z C, where Z holds sparse coefficients and C the centres. Every product goes
// through the two factors, and through only those centres that the leaf uses.

import { matrixAt } from '../../core/data/dense.js';
import {
  combineMembers,
  rebuildMembers,
  squaredGap,
  sumAtMembers,
} from '../../generated/divisive.js';
import { RebuildTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Leaf, Space } from './leaf.js';
import { type Members, allRows, project, rowCost, rowSetOf, sumMembers } from './members.js';
import { type RowSpace, rowLeaf } from './row-leaf.js';

/** The scatter is a difference, so less than this share of its terms is rounding. */
const LEAST_SCATTER = 1e-14;

export interface Factors {
  /** All of C. */
  centres: Members;
  /** For each row of Z C, its squared distance from `origin`, which is a vector. */
  squares: Block<Float64Array>;
  origin: Block<Float64Array>;
  /** Whether small leaves of dense rows are multiplied out, and the mean products of a split so far. */
  rebuilds: boolean;
  expectedProducts(): number;
}

/** The centres that a leaf of Z uses, and the mean of its rows in Z C. */
function* locate(
  scope: Scope,
  { centres }: Factors,
  mixes: Leaf,
): Work<[used: Members, mean: Block<Float64Array>]> {
  const { values, columns = [] } = yield* mixes.centre();
  const used = { ...centres, members: scope.arrayOf(Int32Array, columns), count: columns.length };
  const mean = scope.array(Float64Array, centres.rows.cols);
  yield* sumMembers(
    scope,
    combineMembers,
    used,
    { input: scope.arrayOf(Float64Array, values) },
    mean,
  );
  return [used, mean];
}

function factoredSpace(
  scope: Scope,
  mixes: RowSpace,
  used: Members,
  mean: Block<Float64Array>,
): Space {
  const between = scope.array(Float64Array, used.count);
  const mixed = scope.array(Float64Array, used.count);
  function* expand(divisor: number, out: Block<Float64Array>): Work {
    yield* sumMembers(scope, combineMembers, used, { input: mixed, divisor }, out);
  }
  return {
    width: used.rows.cols,
    mean,
    cost: mixes.cost + used.count * rowCost(used),
    *project(direction, shift, out) {
      yield* project(scope, used, direction, 0, between);
      yield* mixes.project(between, shift, out);
    },
    *combine(factors, divisor, out) {
      yield* mixes.combine(factors, 1, mixed);
      yield* expand(divisor, out);
    },
    *applyScatter(direction, divisor, out) {
      yield* project(scope, used, direction, 0, between);
      yield* mixes.applyScatter(between, 1, mixed);
      yield* expand(divisor, out);
    },
  };
}

function* rebuiltSpace(scope: Scope, mixes: RowSpace, used: Members): Work<Space> {
  const { count, members, rowLength } = mixes.set;
  const { cols } = used.rows;
  const out = matrixAt(scope, scope.zeroed(Float64Array, count * cols), count, cols);
  const task = scope.struct(RebuildTask, {
    coefficients: rowSetOf(scope, mixes.set),
    members,
    used: used.members,
    centres: rowSetOf(scope, used),
    out,
  });
  yield job(rebuildMembers, task, count, rowLength * rowCost(used));
  return yield* (yield* rowLeaf(scope, allRows(scope, out))).open();
}

/** `mixes` is the leaf of the same rows in Z, whose values are float64. */
export function* factoredLeaf(scope: Scope, factors: Factors, mixes: Leaf<RowSpace>): Work<Leaf> {
  const { members, count } = mixes;
  const { cols } = factors.centres.rows;
  const release = scope.mark();
  const [, mean] = yield* locate(scope, factors, mixes);
  const squares = scope.call(sumAtMembers, factors.squares, members, count);
  const scatter = squares - count * scope.call(squaredGap, mean, factors.origin, cols);
  release();
  return {
    members,
    count,
    scatter: mixes.scatter > 0 && scatter > LEAST_SCATTER * squares ? scatter : 0,
    *centre() {
      const release = scope.mark();
      const [, mean] = yield* locate(scope, factors, mixes);
      const values = mean.load();
      release();
      return { values };
    },
    *open() {
      const [used, mean] = yield* locate(scope, factors, mixes);
      const space = yield* mixes.open();
      // Inequality 5.28 of Littau and Boley, counting only the centres in use.
      const [steps, terms] = [factors.expectedProducts(), space.set.rowLength];
      const isSmall = count * (terms + steps * Math.max(1 - terms / cols, 0)) < steps * used.count;
      if (factors.rebuilds && isSmall) return yield* rebuiltSpace(scope, space, used);
      return factoredSpace(scope, space, used, mean);
    },
    *child(members) {
      return yield* factoredLeaf(scope, factors, yield* mixes.child(members));
    },
  };
}
