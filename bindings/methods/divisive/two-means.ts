// Bisecting k-means: Lloyd's iteration from the principal cut. With two centres, an assignment is one
// projection on the line between them.

import { cutAt, dotVectors } from '../../generated/divisive.js';
import { type LloydSteps, runLloyd } from '../../kmeans/lloyd.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import { type Split, isOneSided } from './grow.js';
import { RightSum } from './right-sum.js';
import type { RowSpace } from './row-leaf.js';
import type { Cut } from './tree.js';

/** The tolerance is relative to the leaf's own variance, averaged over `cols` columns. */
export function* runTwoMeans(
  split: Split<RowSpace>,
  { maxIterations, tolerance }: { maxIterations: number; tolerance: number },
  cols: number,
): Work<Cut> {
  const { scope, space, sides, projections, tally } = split;
  const { count } = sides.fields;
  const dot = (x: Block<Float64Array>, y: Block<Float64Array>) =>
    scope.call(dotVectors, x, y, space.width);
  const sum = new RightSum(split);
  const direction = scope.arrayOf(Float64Array, split.cut.normal.values);
  let { threshold } = split.cut;
  let right = sides.read('right');
  const steps: LloydSteps = {
    *assign(fresh) {
      if (fresh) return;
      const length = sum.writeDirection(direction);
      threshold = dot(space.mean, direction) + (length / right - length / (count - right)) / 2;
      yield* space.project(direction, 0, projections);
      scope.call(cutAt, sides, threshold);
      tally.distances += 2 * count;
    },
    hasEmpty: () => false,
    *update() {
      if (isOneSided(sides) || !(yield* sum.update())) return 0;
      const { values: s, change } = sum;
      const [ss, sc, cc] = [dot(s, s), dot(s, change), dot(change, change)];
      // |s / now - (s - change) / before|^2
      const moved = (before: number, now: number) => {
        const gap = 1 / now - 1 / before;
        return gap * gap * ss + (2 * gap * sc) / before + cc / (before * before);
      };
      const before = right;
      right = sides.read('right');
      return Math.max(
        moved(before, right) + moved(count - before, count - right),
        Number.MIN_VALUE,
      );
    },
  };
  const leastShift = (tolerance * split.scatter) / count / cols;
  const { converged } = yield* runLloyd(steps, { maxIterations, leastShift });
  tally.converged &&= converged;
  const values = direction.load();
  return { normal: { values, columns: space.columns }, threshold };
}
