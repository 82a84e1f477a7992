// The centre of a set of rows in the frame's norm: what minimises their summed distance.

import type { Work } from '../../../core/runtime/job.js';
import type { Assigner } from '../assigner.js';
import type { Frame } from '../frame.js';
import { makePoints } from '../points.js';
import { Trials } from '../trials.js';
import { Medians } from './medians.js';
import { LocalObjective } from './objective.js';
import { minimizeBySmoothing } from './smoothing.js';

export class SetCentres {
  /** Against the distances in the frame's assigner. */
  readonly trials: Trials;
  /** Whether a mean or a median is the centre. If not, it takes smoothing to find one. */
  readonly areClosedForm: boolean;

  private constructor(
    private readonly frame: Frame,
    private readonly medians: Medians | undefined,
  ) {
    this.trials = new Trials(frame.scope, frame.points, frame.assigner.distances, frame.tick);
    this.areClosedForm = medians?.areCentres ?? true;
  }

  static *prepare(frame: Frame): Work<SetCentres> {
    const isEuclidean = frame.points.norm === 'l2';
    return new SetCentres(frame, isEuclidean ? undefined : yield* Medians.prepare(frame));
  }

  /** The mean or the median of the rows that each trial centre would win. */
  ofTrials(centres: Float64Array): Work<Float64Array> {
    return this.medians ? this.medians.ofTrials(centres) : this.trials.means(centres);
  }

  /** The mean or the median of each centre's cluster. One without rows stays where it is. */
  *ofClusters(assigner: Assigner, centres: Float64Array): Work<Float64Array> {
    if (this.medians) {
      yield* assigner.assign(centres);
      return yield* this.medians.ofClusters(assigner, centres);
    }
    const { cols } = this.frame.points;
    const { masses, pulls } = yield* assigner.accumulate(centres);
    return centres.map((value, i) => value + pulls[i] / (masses[Math.floor(i / cols)] || 1));
  }

  /** The true centre of each cluster of an assigner's last pass, which was with these centres. */
  *recentre(assigner: Assigner, centres: Float64Array): Work<Float64Array> {
    if (this.medians?.areCentres) return yield* this.medians.ofClusters(assigner, centres);
    const { scope, data, points } = this.frame;
    const { cols, norm } = points;
    const moved = centres.slice();
    for (let c = 0; c < centres.length / cols; c++) {
      const release = scope.mark();
      const picks = assigner.listMembers(c);
      if (picks.length > 0) {
        const selection = { weights: data.weights.values, picks };
        const members = yield* makePoints(scope, data.matrix, norm, selection);
        const mass = members.weights.view().reduce((sum, weight) => sum + weight);
        const objective = new LocalObjective(scope, members, mass);
        const start = centres.subarray(c * cols, (c + 1) * cols);
        moved.set((yield* minimizeBySmoothing(objective, start)).centres, c * cols);
      }
      release();
    }
    return moved;
  }
}
