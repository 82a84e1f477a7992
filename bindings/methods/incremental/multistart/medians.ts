// Weighted medians by column: the centre of a set in L1, and in L-infinity up to two columns.

import { valuesOf } from '../../../core/data/dense.js';
import { findClusterMedians, findTrialMedians } from '../../../generated/incremental-search.js';
import { MedianWalk } from '../../../generated/structs.js';
import { rankValues } from '../../../core/linalg/rank.js';
import { type Work, job } from '../../../core/runtime/job.js';
import type { Struct } from '../../../core/runtime/struct.js';
import type { Assigner } from '../assigner.js';
import type { Frame } from '../frame.js';

/** In the plane, max(|x|, |y|) = |u| + |v| for u = (x + y) / 2 and v = (x - y) / 2. */
const isTurned = ({ points }: Frame) => points.norm === 'linf' && points.cols === 2;

/** (x, y) to (u, v) with a factor of 1/2, and back with 1. */
function turn(values: ArrayLike<number>, factor: number): Float64Array {
  return Float64Array.from(values, (value, i) =>
    i % 2 ? factor * (values[i - 1] - value) : factor * (value + values[i + 1]),
  );
}

export class Medians {
  /** Whether a median is the true centre in the frame's norm, and not just a stand-in. */
  readonly areCentres: boolean;

  private constructor(
    private readonly frame: Frame,
    private readonly walk: Struct<MedianWalk>,
  ) {
    this.areCentres = frame.points.norm === 'l1' || frame.points.cols <= 2;
  }

  static *prepare(frame: Frame): Work<Medians> {
    const { scope, data, points } = frame;
    const { rows, cols } = data;
    const [values, order] = [
      scope.array(Float64Array, rows * cols),
      scope.array(Int32Array, rows * cols),
    ];
    const turned = isTurned(frame) ? turn(valuesOf(scope, data.matrix), 0.5) : undefined;
    const column = new Float64Array(rows);
    for (let j = 0; j < cols; j++) {
      const source = turned ?? valuesOf(scope, data.matrix);
      for (let row = 0; row < rows; row++) column[row] = source[row * cols + j];
      const release = scope.mark();
      const places = (yield* rankValues(
        scope,
        scope.arrayOf(Float64Array, column),
        0,
        false,
      )).view();
      const sorted = values.part(j * rows, rows).view();
      for (let i = 0; i < rows; i++) sorted[i] = column[places[i]];
      order
        .part(j * rows, rows)
        .view()
        .set(places);
      release();
    }
    const unset = { medians: 0, count: 0, labels: 0, masses: 0, trials: 0, caps: 0 };
    const walk = scope.struct(MedianWalk, { points: points.state, values, order, ...unset });
    return new Medians(frame, walk);
  }

  /** Those of the clusters that an assigner made of these centres. An empty one keeps its centre. */
  *ofClusters(assigner: Assigner, centres: Float64Array): Work<Float64Array> {
    const { scope, data } = this.frame;
    const { walk } = this;
    const masses = (yield* assigner.survey()).map(({ mass }) => mass);
    const release = scope.mark();
    walk.set('count', masses.length);
    walk.set('labels', assigner.labels);
    walk.set('masses', scope.arrayOf(Float64Array, masses));
    const medians = yield* this.run(centres, findClusterMedians, data.cols, 50 * data.rows);
    release();
    return medians;
  }

  /** Those of the rows that each trial centre would win from the frame's assigner. */
  *ofTrials(trials: Float64Array): Work<Float64Array> {
    const { scope, data, assigner } = this.frame;
    const release = scope.mark();
    this.walk.set('trials', scope.arrayOf(Float64Array, trials));
    this.walk.set('caps', assigner.distances);
    const cost = 12 * data.rows * (data.cols + 1);
    const medians = yield* this.run(trials, findTrialMedians, trials.length / data.cols, cost);
    release();
    return medians;
  }

  private *run(starts: Float64Array, kernel: typeof findTrialMedians, items: number, cost: number) {
    const { frame, walk } = this;
    const medians = frame.scope.arrayOf(Float64Array, isTurned(frame) ? turn(starts, 0.5) : starts);
    walk.set('medians', medians);
    yield job(kernel, walk, items, cost);
    const found = medians.load();
    return isTurned(frame) ? turn(found, 1) : found;
  }
}
