// What the tree needs of a group of rows, whatever form they are stored in.

import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';

/** Values in the ascending `columns` and 0 elsewhere, or in every column. */
export interface Vector {
  values: Float64Array;
  columns?: Int32Array;
}

/** Products with a leaf's rows x, of mean m.  */
export interface Space {
  /** The length of a direction, and the columns that it covers if not all. */
  width: number;
  columns?: Int32Array | undefined;
  mean: Block<Float64Array>;
  /** The cost of one product. */
  cost: number;
  /** out[i] = x_i . direction - shift */
  project(direction: Block<Float64Array>, shift: number, out: Block<Float64Array>): Work;
  /** out = the sum of factors[i] (x_i - m) / divisor */
  combine(factors: Block<Float64Array>, divisor: number, out: Block<Float64Array>): Work;
  /** out = the sum of (x_i - m) (x_i - m) . direction / divisor */
  applyScatter(direction: Block<Float64Array>, divisor: number, out: Block<Float64Array>): Work;
}

export interface Leaf<LeafSpace extends Space = Space> {
  /** `count` ascending row numbers. */
  readonly members: Block<Int32Array>;
  readonly count: number;
  /** The summed squared distance of the rows from their mean. */
  readonly scatter: number;
  centre(): Work<Vector>;
  /** The space lasts as long as what is allocated here. */
  open(): Work<LeafSpace>;
  /** The leaf of some of the members. It leaves this one good for nothing but other children. */
  child(members: Block<Int32Array>): Work<Leaf<LeafSpace>>;
}
