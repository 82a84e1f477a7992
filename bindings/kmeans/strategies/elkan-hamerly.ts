import { packing } from '../../core/distance/screen.js';
import { assignTriangle } from '../../generated/strategies.js';
import { Triangle } from '../../generated/structs.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import type { Strategy } from '../strategy.js';
import { centreStride, halving, makeHalfDistances } from './half-distances.js';

/** The bounds of the rows, the half distances, and the centres' panels. */
export function triangleBytes({ data, k }: DenseProblem): number {
  return 4 * (centreStride(k) * (data.rows + k + data.cols) + data.rows);
}

export function triangleState(problem: DenseProblem): Struct<Triangle> {
  const { scope, data, rows, labels, drift, k } = problem;
  return scope.struct(Triangle, {
    rows,
    halves: makeHalfDistances(scope, problem.makeCentrePanels()),
    labels,
    upper: scope.array(Float32Array, data.rows),
    lower: scope.array(Float32Array, data.rows * centreStride(k)),
    drift,
    fresh: true,
  });
}

/** Measures how far the centres moved, and how far apart they are now. */
export function* measureCentres(
  problem: DenseProblem,
  state: Struct<Triangle>,
  fresh: boolean,
): Work {
  const { halves } = state.fields;
  state.set('fresh', fresh);
  if (!fresh) problem.measureDrift();
  yield packing(halves.fields.centres);
  yield halving(halves);
}

/** Hamerly's test skips whole rows, and Elkan's skips centres for the rest. */
export function* elkanHamerly(problem: DenseProblem): Work<Strategy> {
  const { scope, data, k } = problem;
  scope.requireRoom(
    triangleBytes(problem),
    `Algorithm 'elkan-hamerly' on ${data.rows} x ${data.cols} with k = ${k}`,
    "Use 'hamerly'.",
  );
  const state = triangleState(problem);
  yield;
  return {
    name: 'elkan-hamerly',
    *assign(fresh) {
      yield* measureCentres(problem, state, fresh);
      yield job(assignTriangle, state, data.rows, k * ((fresh ? 4 : 0.5) * data.cols + 20));
    },
    counts: () => ({ coefficients: scope.counted('coefficients') }),
  };
}
