// Elkan's and Hamerly's algorithms with bounds on cosines (assembly/methods/spherical/bounds.ts).

import { Postings, scoreCost } from '../../core/distance/postings.js';
import { packing, storeRecords, tileChunk, tileCost } from '../../core/distance/screen.js';
import {
  assignDenseCosines,
  assignSparseCosines,
  halveDenseAngles,
  halveSparseAngles,
  measureTurns,
} from '../../generated/spherical.js';
import {
  CosineBounds,
  DenseBounder,
  DenseCosines,
  SparseCosines,
} from '../../generated/structs.js';
import type { DenseProblem } from '../../kmeans/problem.js';
import { amongCentres } from '../../kmeans/sparse/among-centres.js';
import type { SparseProblem } from '../../kmeans/sparse/problem.js';
import { makeDenseSpace } from '../../kmeans/strategies/dense-space.js';
import { centreStride } from '../../kmeans/strategies/half-distances.js';
import type { Strategy } from '../../kmeans/strategy.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';

export type CosineBoundsAlgorithm = 'elkan' | 'simplified-elkan' | 'hamerly' | 'simplified-hamerly';

type CosineStrategy = Strategy & { state: Struct<CosineBounds> };

/** The steps of an assignment that depend on how rows are stored. */
interface Steps {
  /** Each centre's squared movement. */
  shifts: Block<Float64Array>;
  readyCentres(): Work;
  halveAngles(): Work;
  assignRows(): Work;
}

/** With more than this share of the centres in doubt, it is quicker to take all at once. */
const PAIR_SHARE = 1 / 4;

function makeState(
  { scope, data, labels, k }: DenseProblem | SparseProblem,
  name: CosineBoundsAlgorithm,
): Struct<CosineBounds> {
  const stride = centreStride(k);
  const rowLines = name.endsWith('elkan') ? data.rows : 0;
  const centreLines = name === 'elkan' ? k : 0;
  scope.requireRoom(
    4 * stride * (rowLines + centreLines) + 8 * data.rows,
    `the table of bounds of '${name}' (${data.rows} rows, k = ${k})`,
    "Use algorithm 'simplified-hamerly' or 'auto'.",
  );
  const lines = (count: number) => count && scope.array(Float32Array, stride * count);
  return scope.struct(CosineBounds, {
    k,
    stride,
    fresh: true,
    mostPairs: Math.ceil(PAIR_SHARE * k),
    labels,
    lower: scope.zeroed(Float32Array, data.rows + 4),
    upper: scope.zeroed(Float32Array, data.rows + 4),
    table: lines(rowLines),
    cosines: lines(1),
    sines: lines(1),
    otherCosines: lines(1),
    otherSines: lines(1),
    halves: lines(centreLines),
    halfGaps: scope.arrayOf(Float32Array, new Float32Array(k).fill(Infinity)),
  });
}

function makeStrategy(
  { scope, k }: DenseProblem | SparseProblem,
  name: CosineBoundsAlgorithm,
  state: Struct<CosineBounds>,
  steps: Steps,
): CosineStrategy {
  let centrePairs = 0;
  return {
    name,
    state,
    *assign(fresh) {
      state.set('fresh', fresh);
      yield* steps.readyCentres();
      if (!fresh) scope.call(measureTurns, state, steps.shifts);
      if (!fresh && !name.startsWith('simplified')) {
        yield* steps.halveAngles();
        centrePairs += k * k;
      }
      yield* steps.assignRows();
    },
    counts: () => ({ centrePairs }),
  };
}

export function* denseBounds(
  problem: DenseProblem,
  name: CosineBoundsAlgorithm,
): Work<CosineStrategy> {
  const { scope, data, rows, screen, k } = problem;
  const state = makeState(problem, name);
  const centres = problem.makeCentrePanels();
  const { source, count } = centres.fields;
  const space = yield* makeDenseSpace(problem, source);
  const [ofRows, ofCentres] = [rows, source].map((from) =>
    scope.struct(DenseCosines, {
      state,
      space,
      bounder: scope.struct(DenseBounder, { rows: from, centres }),
      factor: 0.5 / screen.fields.scale ** 2,
    }),
  );
  const cost = tileCost(rows, count) + 8 * k;
  return makeStrategy(problem, name, state, {
    shifts: problem.means.shifts,
    *readyCentres() {
      yield* storeRecords(scope, source);
      yield packing(centres);
    },
    *halveAngles() {
      yield job(halveDenseAngles, ofCentres, k, cost, tileChunk(cost));
    },
    *assignRows() {
      yield job(assignDenseCosines, ofRows, data.rows, cost, tileChunk(cost));
    },
  });
}

export function* sparseBounds(
  problem: SparseProblem,
  name: CosineBoundsAlgorithm,
): Work<CosineStrategy> {
  const { scope, data, space, shifts, k } = problem;
  const state = makeState(problem, name);
  yield;
  const postings = new Postings(scope, space);
  const task = scope.struct(SparseCosines, { state, index: postings.index });
  const cost = scoreCost(scope, space, k);
  return makeStrategy(problem, name, state, {
    shifts,
    readyCentres: () => postings.build(),
    halveAngles: () => amongCentres(scope, postings.index, halveSparseAngles, task),
    *assignRows() {
      yield job(assignSparseCosines, task, data.rows, cost, chunkSize(cost, 4));
    },
  });
}
