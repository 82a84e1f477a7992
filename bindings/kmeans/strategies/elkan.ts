import { packing, storeRecords, tileChunk, tileCost } from '../../distance/screen.js';
import { assignElkan } from '../../generated/core.js';
import { DenseBounder, DenseElkan, Elkan } from '../../generated/structs.js';
import { type Work, job } from '../../runtime/job.js';
import type { Struct } from '../../runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { makeDenseSpace } from './dense-space.js';
import { centreStride, halving, makeHalfDistances } from './half-distances.js';

/** A lower bound for every row and centre, and the distances between centres. */
export function* elkan(problem: DenseProblem): Work<Strategy & { state: Struct<Elkan> }> {
  const { scope, data, rows, labels, drift, k } = problem;
  const stride = centreStride(k);
  scope.requireRoom(
    4 * (data.rows + k) * (stride + 1),
    `the table of bounds of 'elkan' (${data.rows} rows, k = ${k})`,
    "Use algorithm 'yinyang', 'hamerly' or 'auto'.",
  );
  const lower = scope.allocate(4 * data.rows * stride);
  const upper = scope.allocate(4 * data.rows);
  const centres = problem.makeCentrePanels();
  const halves = makeHalfDistances(scope, centres);
  const { table, halfGaps } = halves.fields;
  const space = yield* makeDenseSpace(problem, centres.fields.source);
  const state = scope.struct(Elkan, {
    k,
    stride,
    fresh: true,
    labels,
    upper,
    lower,
    drift,
    halves: table,
    halfGaps,
  });
  const bounder = scope.struct(DenseBounder, { rows, centres });
  const task = scope.struct(DenseElkan, { state, space, bounder });
  const fullCost = tileCost(rows, centres.fields.count);
  return {
    name: 'elkan',
    state,
    *assign(fresh) {
      state.set('fresh', fresh);
      if (fresh) scope.clear(drift, 4 * k);
      else problem.measureDrift();
      yield* storeRecords(scope, space.fields.centres);
      yield packing(centres);
      yield halving(halves);
      const cost = fresh ? fullCost : fullCost / 4 + 4 * k;
      yield job(assignElkan, task, data.rows, cost, tileChunk(cost));
    },
  };
}
