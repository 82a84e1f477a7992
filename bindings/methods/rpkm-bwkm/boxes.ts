// BWKM's first partition (Algorithms 5 to 7): boxes that are cut by what small samples show.

import { type Box, boundingBox } from '../../core/data/columns.js';
import type { Dataset } from '../../core/data/dataset.js';
import { storeMatrix, valuesOf } from '../../core/data/dense.js';
import { routeToBoxes } from '../../generated/rpkm-bwkm.js';
import { RouteTask } from '../../generated/structs.js';
import { placePlusPlus } from '../../kmeans/seeding/index.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { drawDistinct, findBoundary } from './boundary.js';
import { fitCells } from './cells.js';

/** Each round cuts a box at least, and usually a large share of them. Equal rows may allow no more. */
const MOST_ROUNDS = 64;

export interface BoxPlan {
  k: number;
  initialBlocks: number;
  sampleSize: number;
  samples: number;
}

function diagonalOf({ low, high }: Box): number {
  return Math.sqrt(high.reduce((sum, value, j) => sum + (value - low[j]) ** 2, 0));
}

export class Boxes {
  /** Of the box of all rows. */
  readonly diagonal: number;
  readonly leaves: (Box & { node: number; diagonal: number })[];
  /** The tree of cuts, as `RouteTask` describes it. */
  private readonly axes = [0];
  private readonly thresholds = [0];
  private readonly children = [~0];

  constructor(
    private readonly scope: Scope,
    private readonly data: Dataset,
    box: Box,
  ) {
    this.diagonal = diagonalOf(box);
    this.leaves = [{ ...box, node: 0, diagonal: this.diagonal }];
  }

  /** Halves a box's longest side. */
  cut(index: number): void {
    const { low, high, node } = this.leaves[index];
    const axis = low.reduce(
      (best, _, j) => (high[j] - low[j] > high[best] - low[best] ? j : best),
      0,
    );
    const halves = [
      { low, high: high.slice() },
      { low: low.slice(), high },
    ];
    this.axes[node] = axis;
    this.thresholds[node] =
      halves[0].high[axis] =
      halves[1].low[axis] =
        (low[axis] + high[axis]) / 2;
    this.children[node] = this.children.length;
    [index, this.leaves.length].forEach((place, side) => {
      this.leaves[place] = {
        ...halves[side],
        node: this.children.length,
        diagonal: diagonalOf(halves[side]),
      };
      this.axes.push(0);
      this.thresholds.push(0);
      this.children.push(~place);
    });
  }

  /** Writes the box of each row of a sample, or of all rows. */
  *route(boxes: Block<Int32Array>, sample?: Int32Array): Work {
    const { scope, data } = this;
    const task = scope.struct(RouteTask, {
      rows: data.matrix,
      sample: sample ? scope.arrayOf(Int32Array, sample) : 0,
      axes: scope.arrayOf(Int32Array, this.axes),
      thresholds: scope.arrayOf(Float64Array, this.thresholds),
      children: scope.arrayOf(Int32Array, this.children),
      boxes,
    });
    yield job(
      routeToBoxes,
      task,
      sample?.length ?? data.rows,
      50 * Math.log2(2 * this.leaves.length),
    );
  }

  /** The weight and the weighted sum in each box, of rows drawn with replacement. */
  *sample(size: number, random: Random): Work<{ weights: Float64Array; sums: Float64Array }> {
    const { scope, data, leaves } = this;
    const { cols } = data;
    const release = scope.mark();
    const sample = new Int32Array(size).map(() => random.below(data.rows));
    const boxes = scope.array(Int32Array, size);
    yield* this.route(boxes, sample);
    const values = valuesOf(scope, data.matrix);
    const given = data.weights.values?.view();
    const weights = new Float64Array(leaves.length);
    const sums = new Float64Array(leaves.length * cols);
    boxes.view().forEach((box, i) => {
      const weight = given ? given[sample[i]] / given[data.weights.heaviestRow] : 1;
      weights[box] += weight;
      for (let j = 0; j < cols; j++) sums[box * cols + j] += weight * values[sample[i] * cols + j];
    });
    release();
    return { weights, sums };
  }
}

/** Adds each box's misassignment, as one sample and centres seeded on its means show it. */
function* addMisassignments(
  scope: Scope,
  boxes: Boxes,
  plan: BoxPlan,
  random: Random,
  totals: Float64Array,
): Work {
  const { weights, sums } = yield* boxes.sample(plan.sampleSize, random);
  const cols = sums.length / weights.length;
  const seen = Array.from(weights.keys()).filter((box) => weights[box] > 1e-100);
  if (seen.length < 2) return;
  const release = scope.mark();
  const values = new Float64Array(seen.length * cols);
  seen.forEach((box, i) => {
    for (let j = 0; j < cols; j++) values[i * cols + j] = sums[box * cols + j] / weights[box];
  });
  const means = storeMatrix(scope, values, cols);
  const cells = {
    means,
    weights: scope.arrayOf(
      Float64Array,
      seen.map((box) => weights[box]),
    ),
  };
  const seeding = { start: placePlusPlus, random, maxIterations: 0, leastShift: 0 };
  const { centres } = yield* fitCells(scope, cells, {
    ...seeding,
    k: Math.min(plan.k, seen.length),
  });
  const diagonals = scope.arrayOf(
    Float64Array,
    seen.map((box) => boxes.leaves[box].diagonal),
  );
  const { misassignments } = yield* findBoundary(scope, means, diagonals, centres);
  seen.forEach((box, i) => (totals[box] += misassignments[i]));
  release();
}

/** Cuts large, crowded boxes for the first half of the count, and then those likely to be on a border. */
export function* cutBoxes(scope: Scope, data: Dataset, plan: BoxPlan, random: Random): Work<Boxes> {
  const boxes = new Boxes(scope, data, yield* boundingBox(scope, data.matrix));
  const { leaves } = boxes;
  const wanted = plan.initialBlocks;
  const half = Math.min(Math.max(plan.k + 1, Math.floor(wanted / 2)), wanted);
  for (const goal of [half, wanted]) {
    for (
      let round = 0;
      round < MOST_ROUNDS && leaves.length < goal && boxes.diagonal > 0;
      round++
    ) {
      let masses: Float64Array = new Float64Array(leaves.length);
      for (let i = 0; goal > half && i < plan.samples; i++)
        yield* addMisassignments(scope, boxes, plan, random, masses);
      if (masses.every((mass) => mass === 0)) {
        const { weights } = yield* boxes.sample(plan.sampleSize, random);
        masses = weights.map((weight, box) => weight * leaves[box].diagonal);
      }
      const draws = Math.min(leaves.length, goal - leaves.length);
      for (const box of drawDistinct(masses, draws, random)) boxes.cut(box);
    }
  }
  return boxes;
}
