import { packing, storeRecords, tileChunk, tileCost } from '../../core/distance/screen.js';
import { assignElkan } from '../../generated/strategies.js';
import { DenseBounder, DenseElkan, Elkan } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { BoundedProblem, Strategy } from '../strategy.js';
import { makeDenseSpace } from './dense-space.js';
import { centreStride, halving, makeHalfDistances } from './half-distances.js';

/** Allocates all but `halves` and `halfGaps`, for which it makes sure of room. */
export function elkanState({ scope, data, labels, drift, k }: BoundedProblem): Struct<Elkan> {
  const stride = centreStride(k);
  scope.requireRoom(
    4 * (data.rows + k) * (stride + 1),
    `the table of bounds of 'elkan' (${data.rows} rows, k = ${k})`,
    "Use algorithm 'yinyang', 'hamerly' or 'auto'.",
  );
  const lower = scope.array(Float32Array, data.rows * stride);
  const upper = scope.array(Float32Array, data.rows);
  const fields = { k, stride, fresh: true, labels, upper, lower, drift };
  return scope.struct(Elkan, { ...fields, halves: 0, halfGaps: 0 });
}

/** A lower bound for every row and centre, and the distances between centres. */
export function* elkan(problem: DenseProblem): Work<Strategy & { state: Struct<Elkan> }> {
  problem.foldScreen();
  const { scope, data, rows, drift, k } = problem;
  const state = elkanState(problem);
  const centres = problem.makeCentrePanels();
  const halves = makeHalfDistances(scope, centres);
  state.set('halves', halves.fields.table);
  state.set('halfGaps', halves.fields.halfGaps);
  const space = yield* makeDenseSpace(problem, centres.fields.source);
  const bounder = scope.struct(DenseBounder, { rows, centres });
  const task = scope.struct(DenseElkan, { state, space, bounder });
  const fullCost = tileCost(rows, centres.fields.count);
  return {
    name: 'elkan',
    state,
    *assign(fresh) {
      state.set('fresh', fresh);
      if (fresh) drift.clear();
      else problem.measureDrift();
      yield* storeRecords(scope, space.fields.centres);
      yield packing(centres);
      yield halving(halves);
      const cost = fresh ? fullCost : fullCost / 4 + 4 * k;
      yield job(assignElkan, task, data.rows, cost, tileChunk(cost));
    },
  };
}
