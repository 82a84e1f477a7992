import { divideValues, dotVectors, listCrossings } from '../../generated/divisive.js';
import { combine } from '../../core/linalg/vectors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Split } from './grow.js';
import { asColumn, normalize } from './members.js';
import type { RowSpace } from './row-leaf.js';

/**
 * The sum s of the centred rows on the right of a cut. The left ones sum to -s, so it gives both
 * centroids: the mean + s / right, and the mean - s / left.
 */
export class RightSum {
  readonly address: number;
  /** What the last `update` added. */
  readonly change: number;
  private readonly summed: number;
  private readonly crossed: number;
  private readonly factors: number;

  constructor(private readonly split: Split<RowSpace>) {
    const {
      scope,
      space: {
        width,
        set: { count },
      },
    } = split;
    this.address = scope.zeros(8 * width);
    this.change = scope.allocate(8 * width);
    this.summed = scope.zeros(count);
    this.crossed = scope.allocate(4 * count);
    this.factors = scope.allocate(8 * count);
  }

  /** Adds and removes the rows that have changed sides. Returns whether any has. */
  *update(): Work<boolean> {
    const { scope, space, sides } = this.split;
    const count = scope.call(listCrossings, sides, this.summed, this.crossed, this.factors);
    if (count === 0) return false;
    yield* space.combine(this.factors, 1, this.change, {
      ...space.set,
      members: this.crossed,
      count,
    });
    const release = scope.mark();
    const [sum, change] = [this.address, this.change].map((data) =>
      asColumn(scope, data, space.width),
    );
    yield* combine(scope, sum, 1, [1, change]);
    release();
    return true;
  }

  /** Writes the direction from the left centroid to the right one, and returns |s|. */
  writeDirection(out: number): number {
    const {
      scope,
      space: { width },
    } = this.split;
    normalize(scope, this.address, width, out);
    const length = scope.call(dotVectors, this.address, out, width);
    if (length < 0) scope.call(divideValues, out, width, -1, out);
    return Math.abs(length);
  }
}
