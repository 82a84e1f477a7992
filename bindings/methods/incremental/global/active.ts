// The inner k-means of Lai and Huang (2010): most rows meet only the centres that moved.

import { settleActive } from '../../../generated/incremental-search.js';
import { ActiveTask } from '../../../generated/structs.js';
import { readRows } from '../../../core/data/rows.js';
import type { DenseProblem } from '../../../kmeans/problem.js';
import type { Strategy } from '../../../kmeans/strategy.js';
import { job } from '../../../core/runtime/job.js';
import { Assigner } from '../assigner.js';
import type { Frame } from '../frame.js';
import { makePoints } from '../points.js';

/** The frame's assigner holds the labels and distances for the problem's first `known` centres. */
export function activeCentres(frame: Frame, problem: DenseProblem, known: number): Strategy {
  const { scope, data, points, assigner } = frame;
  const { k, means, labels } = problem;
  const probe = new Assigner(scope, points);
  const all = Array.from({ length: k }, (_, c) => c);
  const labelsSoFar = assigner.readLabels();
  labels.view().set(labelsSoFar);
  return {
    name: 'active-centres',
    *assign(fresh) {
      const shifts = means.shifts.load();
      const hasMoved = all.map((c) => Number(fresh ? c >= known : shifts[c] > 0));
      const [active, others] = [all.filter((c) => hasMoved[c]), all.filter((c) => !hasMoved[c])];
      yield* probe.assign(readRows(scope, means.centres, active));
      const release = scope.mark();
      const picks = scope.arrayOf(Int32Array, others);
      const still = yield* makePoints(scope, means.centres, 'l2', { picks });
      const task = scope.struct(ActiveTask, {
        rows: data.matrix,
        labels,
        squares: assigner.distances,
        activeLabels: probe.labels,
        activeSquares: probe.distances,
        active: scope.arrayOf(Int32Array, active),
        hasMoved: scope.arrayOf(Uint8Array, hasMoved),
        still: still.state,
        stillNumbers: picks,
      });
      yield job(settleActive, task, data.rows, 50 + 2 * others.length * (data.cols + 4));
      release();
    },
  };
}
