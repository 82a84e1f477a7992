import { fullScan } from '../../core/distance/nearest.js';
import { packing, tileChunk, tileCost } from '../../core/distance/screen.js';
import { assignHamerly, findHalfGaps, findOtherDrift } from '../../generated/strategies.js';
import { Hamerly, NearestTask } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';

export function hamerlyState(problem: DenseProblem): Struct<Hamerly> {
  const { scope, data, rows, labels, drift, k } = problem;
  const centres = problem.makeCentrePanels();
  const upper = scope.array(Float32Array, data.rows + 4);
  const lower = scope.array(Float32Array, data.rows + 4);
  return scope.struct(Hamerly, {
    nearest: scope.struct(NearestTask, { rows, centres, labels, upper, lower }),
    drift,
    otherDrift: scope.array(Float32Array, k),
    halfGaps: scope.array(Float32Array, k),
  });
}

/** Two bounds a row skip those whose label cannot have changed; the rest go through the tile. */
export function* hamerly(problem: DenseProblem): Work<Strategy> {
  problem.foldScreen();
  yield* problem.storeRows();
  const { scope, data, rows, k } = problem;
  const state = hamerlyState(problem);
  const { nearest } = state.fields;
  const { centres } = nearest.fields;
  const gapCost = tileCost(centres.fields.source, centres.fields.count);
  const rowCost = tileCost(rows, centres.fields.count) / 2;
  return {
    name: 'hamerly',
    *assign(fresh) {
      yield packing(centres);
      if (fresh) return yield fullScan(nearest);
      problem.measureDrift();
      scope.call(findOtherDrift, state.fields.drift, k, state.fields.otherDrift);
      yield job(findHalfGaps, state, k, gapCost, tileChunk(gapCost));
      yield job(assignHamerly, state, data.rows, rowCost, 2 * tileChunk(rowCost));
    },
  };
}
