// What the dense and the sparse Laplacians have in common.

import type { DenseMatrix } from '../../core/data/dense.js';
import { mixRows, numberComponents } from '../../generated/spectral.js';
import { MixRowsTask } from '../../generated/structs.js';
import type { SymmetricOperator } from '../../core/linalg/block-eigen.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export interface Graph {
  degrees: Float64Array;
  /** The connected component of each row, or its group once components have been linked. */
  membership: Int32Array;
  components: number;
  /** What the weights were divided by, to keep them in range. */
  unit: number;
}

/** diag(diagonal) - S W S, where S scales by D^-1/2 if `normalized`, and else by 1. */
export interface Laplacian extends Graph, SymmetricOperator {
  normalized: boolean;
}

/** A forest of single rows, for the kernels that find components. */
export function makeForest(scope: Scope, rows: number): Block<Int32Array> {
  const forest = scope.array(Int32Array, rows);
  const parents = forest.view();
  for (let row = 0; row < rows; row++) parents[row] = row;
  return forest;
}

export function readGraph(
  scope: Scope,
  {
    degrees,
    parents,
    unit,
  }: { degrees: Block<Float64Array>; parents: Block<Int32Array>; unit: number },
): Graph {
  const components = scope.call(numberComponents, parents, parents.length);
  const membership = parents.load();
  return { degrees: degrees.load(), membership, components, unit };
}

/** The diagonal and S. A row without edges has a row of zeros in either form. */
export function storeScaling(scope: Scope, { degrees }: Graph, normalized: boolean) {
  const diagonal = normalized ? degrees.map(Math.sign) : degrees;
  const scales = degrees.map((degree) => (normalized && degree ? 1 / Math.sqrt(degree) : 1));
  return {
    diagonal: scope.arrayOf(Float64Array, diagonal),
    scales: scope.arrayOf(Float64Array, scales),
  };
}

/** out = diag(factors) * source + diag(keeps) * out */
export function mixing(
  scope: Scope,
  source: DenseMatrix,
  factors: Block<Float64Array>,
  out: DenseMatrix,
  keeps?: Block<Float64Array>,
): Job {
  const { rows, cols } = source.fields;
  const task = scope.struct(MixRowsTask, { source, factors, keeps, out });
  return job(mixRows, task, rows, 16 * cols + 30);
}
