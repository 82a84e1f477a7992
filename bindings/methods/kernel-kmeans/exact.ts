// Kernel k-means on the whole kernel matrix. Each cluster keeps the sum of its rows of that matrix, so
// an iteration reads only the rows that moved.

import { type DenseMatrix, valuesOf } from '../../core/data/dense.js';
import { type Reporter, runLloyd } from '../../kmeans/lloyd.js';
import type { FeatureSpace } from '../../core/linalg/feature-space.js';
import type { Work } from '../../core/runtime/job.js';
import type { KernelRun } from './fit.js';
import { listMembers } from './members.js';
import {
  type Assignment,
  NOWHERE,
  addTerms,
  pickWinners,
  readAssignment,
  zeroMatrix,
} from './prototypes.js';

class KernelMeans {
  assignment!: Assignment;
  private readonly sums: DenseMatrix;
  private readonly squares: Float64Array;
  /** The rows in each cluster's sum. Two seeds may be one row. */
  private members: Int32Array[];

  constructor(
    private readonly space: FeatureSpace,
    private readonly values: DenseMatrix,
    private readonly k: number,
  ) {
    this.sums = zeroMatrix(space.scope, k, space.rows);
    this.squares = new Float64Array(k);
    this.members = Array.from({ length: k }, () => new Int32Array(0));
  }

  /** Makes each mean that of its list of rows, in order. Returns the summed squared movement. */
  *moveTo(members: Int32Array[]): Work<number> {
    const terms = { lines: [] as number[], owners: [] as number[], factors: [] as number[] };
    const crossings = members.map((rows, c) => this.meanProduct(rows, c));
    members.forEach((rows, c) => {
      const old = this.members[c];
      for (let i = 0, j = 0; i < rows.length || j < old.length;) {
        const joins = j === old.length || rows[i] < old[j];
        if (rows[i] === old[j]) [i, j] = [i + 1, j + 1];
        else {
          terms.lines.push(joins ? rows[i++] : old[j++]);
          terms.owners.push(c);
          terms.factors.push(joins ? 1 : -1);
        }
      }
    });
    if (terms.lines.length === 0) return 0;
    yield* addTerms(this.space.scope, this.values, terms, this.sums);
    this.members = members;
    let shift = Number.MIN_VALUE;
    members.forEach((rows, c) => {
      const square = rows.length ? this.meanProduct(rows, c) : NOWHERE;
      if (rows.length) shift += Math.abs(square - 2 * crossings[c] + this.squares[c]);
      this.squares[c] = square;
    });
    return shift;
  }

  *assign(): Work {
    const { space } = this;
    const { scope, rows, diagonal } = space;
    const release = scope.mark();
    const [labels, costs] = [scope.array(Int32Array, rows), scope.array(Float64Array, rows)];
    const squares = scope.arrayOf(Float64Array, this.squares);
    const scales = scope.arrayOf(
      Float64Array,
      this.members.map(({ length }) => 1 / (length || 1)),
    );
    const products = this.sums;
    yield* pickWinners(space, { products, diagonal, squares, scales, counts: 0, labels, costs });
    this.assignment = readAssignment(labels, costs);
    release();
  }

  hasEmpty(): boolean {
    return new Set(this.assignment.labels).size < this.k;
  }

  update(): Work<number> {
    return this.moveTo(listMembers(this.space.scope, this.assignment, this.k));
  }

  prototypes() {
    const { members, squares } = this;
    const owners = Int32Array.from(members.flatMap((rows, c) => Array.from(rows, () => c)));
    const support = Int32Array.from(members.flatMap((rows) => Array.from(rows)));
    const coefficients = Float64Array.from(owners, (c) => 1 / members[c].length);
    return { support, owners, coefficients, squares };
  }

  /** The product of the mean of some rows with cluster c's. */
  private meanProduct(rows: Int32Array, c: number): number {
    const sums = valuesOf(this.space.scope, this.sums).subarray(c * this.space.rows);
    let total = 0;
    for (let i = 0; i < rows.length; i++) total += sums[rows[i]];
    return total / (rows.length * this.members[c].length || 1);
  }
}

export function* runExact(
  space: FeatureSpace,
  values: DenseMatrix,
  seeds: Int32Array,
  { maxIterations, tolerance }: { maxIterations: number; tolerance: number },
  report: Reporter,
): Work<KernelRun> {
  const release = space.scope.mark();
  const means = new KernelMeans(space, values, seeds.length);
  yield* means.moveTo(Array.from(seeds, (row) => Int32Array.of(row)));
  yield* means.assign();
  const leastShift = (tolerance * means.assignment.inertia) / space.rows;
  const outcome = yield* runLloyd(means, { maxIterations, leastShift }, report);
  release();
  const { assignment } = means;
  const stats = { distances: space.rows * seeds.length * (outcome.iterations + 1) };
  return {
    ...outcome,
    prototypes: means.prototypes(),
    assignment,
    cost: assignment.inertia,
    stats,
  };
}
