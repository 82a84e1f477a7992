import { divideValues, dotVectors, listCrossings } from '../../generated/divisive.js';
import { combine } from '../../core/linalg/vectors.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Split } from './grow.js';
import { asColumn, normalize } from './members.js';
import type { RowSpace } from './row-leaf.js';

/**
 * The sum s of the centred rows on the right of a cut. The left ones sum to -s, so it gives both
 * centroids: the mean + s / right, and the mean - s / left.
 */
export class RightSum {
  readonly values: Block<Float64Array>;
  /** What the last `update` added. */
  readonly change: Block<Float64Array>;
  private readonly summed: Block<Uint8Array>;
  private readonly crossed: Block<Int32Array>;
  private readonly factors: Block<Float64Array>;

  constructor(private readonly split: Split<RowSpace>) {
    const {
      scope,
      space: {
        width,
        set: { count },
      },
    } = split;
    this.values = scope.zeroed(Float64Array, width);
    this.change = scope.array(Float64Array, width);
    this.summed = scope.zeroed(Uint8Array, count);
    this.crossed = scope.array(Int32Array, count);
    this.factors = scope.array(Float64Array, count);
  }

  /** Adds and removes the rows that have changed sides. Returns whether any has. */
  *update(): Work<boolean> {
    const { scope, space, sides } = this.split;
    const count = scope.call(listCrossings, sides, this.summed, this.crossed, this.factors);
    if (count === 0) return false;
    yield* space.combine(this.factors, 1, this.change, {
      ...space.set,
      members: this.crossed.part(0, count),
      count,
    });
    const release = scope.mark();
    const [sum, change] = [this.values, this.change].map((data) => asColumn(scope, data));
    yield* combine(scope, sum, 1, [1, change]);
    release();
    return true;
  }

  /** Writes the direction from the left centroid to the right one, and returns |s|. */
  writeDirection(out: Block<Float64Array>): number {
    const {
      scope,
      space: { width },
    } = this.split;
    normalize(scope, this.values, width, out);
    const length = scope.call(dotVectors, this.values, out, width);
    if (length < 0) scope.call(divideValues, out, width, -1, out);
    return Math.abs(length);
  }
}
