import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assignSparseCosines, measureTurns } from '../../../bindings/generated/spherical.ts';
import { sphericalKmeans } from '../../../bindings/index.ts';
import {
  DENSE_COSINE_STRATEGIES,
  SPARSE_COSINE_STRATEGIES,
} from '../../../bindings/methods/spherical/strategies.ts';
import { turnedAway, turnedTowards } from '../../reference/angles.js';
import { dot } from '../../reference/linalg.js';
import { unit } from '../../reference/spherical.js';
import { startDenseCosine, startSparse, traceLabels } from '../../support/assignments.js';
import { randomRows } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

const ALGORITHMS = ['elkan', 'simplified-elkan', 'hamerly', 'simplified-hamerly'];

const STARTS = {
  dense: (scope, rows, k, algorithm) =>
    startDenseCosine(scope, rows, k, (problem) =>
      DENSE_COSINE_STRATEGIES[algorithm](problem, { k, maxIterations: 300 }),
    ),
  sparse: (scope, rows, k, algorithm) =>
    startSparse(scope, toCsr(rows), k, SPARSE_COSINE_STRATEGIES[algorithm], true),
};

const MAKERS = {
  documents: (rows, seed) => toDense(zipfDocuments({ rows, cols: 40, terms: 6, seed })),
  'signed directions': (rows, seed) => randomRows(rows, 2 + (seed % 2), seed),
  // Turns here are too small for a float32 cosine to show.
  'a narrow cone': (rows, seed) => randomRows(rows, 2, seed).map((row) => [500, ...row]),
};

/** The first row with a bound that its exact cosines break, or -1. */
function findBroken(scope, run, rows, labels) {
  const { stride, table, ...state } = run.strategy.state.fields;
  const lower = scope.blockAt(Float32Array, state.lower, rows.length).load();
  const upper = scope
    .blockAt(Float32Array, table || state.upper, rows.length * (table ? stride : 1))
    .load();
  const centres = run.centres();
  return rows.findIndex((row, i) =>
    centres.some((centre, c) => {
      const cosine = dot(row, centre);
      return !(c === labels[i] ? lower[i] <= cosine : upper[table ? i * stride + c : i] >= cosine);
    }),
  );
}

describe.each(Object.keys(STARTS))('bounds on the cosines of %s rows', (form) => {
  test.each(Object.keys(MAKERS))('hold, and keep every standard label, on %s', (kind) => {
    const shapes = fc.record({
      count: fc.constantFrom(60, 61, 127, 128, 131),
      k: fc.constantFrom(1, 2, 3, 4, 5, 6, 8, 9, 17),
      seed: fc.nat(),
    });
    const property = fc.property(shapes, ({ count, k, seed }) => {
      const rows = MAKERS[kind](count, seed).map(unit);
      const trace = (algorithm) =>
        inScope(function* (scope) {
          const run = yield* STARTS[form](scope, rows, k, algorithm);
          const look = (labels) => expect(findBroken(scope, run, rows, labels)).toBe(-1);
          return yield* traceLabels(run, 8, run.strategy.state && look);
        });
      const expected = trace('standard');
      for (const algorithm of ALGORITHMS) expect(trace(algorithm), algorithm).toEqual(expected);
    });
    fc.assert(property, { numRuns: 15 });
  });

  test('spare cosines, and the distances between centres spare more', () => {
    const rows = randomRows(2000, 3);
    const data = form === 'dense' ? rows : toCsr(rows);
    const [standard, elkan, simpleElkan, hamerly, simpleHamerly] = ['standard', ...ALGORITHMS].map(
      (algorithm) => sphericalKmeans(data, { k: 30, algorithm, tolerance: 0 }).stats,
    );
    expect(simpleElkan.distances).toBeLessThan(0.3 * standard.distances);
    expect(simpleHamerly.distances).toBeLessThan(0.6 * standard.distances);
    expect(elkan.distances).toBeLessThan(simpleElkan.distances);
    expect(hamerly.distances).toBeLessThan(simpleHamerly.distances);
    expect([simpleElkan.centrePairs, simpleHamerly.centrePairs]).toEqual([0, 0]);
    expect(elkan.centrePairs).toBeGreaterThan(0);
  });

  test('are refused with their size if they cannot fit', () => {
    const rows = Array.from({ length: 100_000 }, () => [1]);
    const data = form === 'dense' ? rows : toCsr(rows);
    const fit = (algorithm) => () => sphericalKmeans(data, { k: 20_000, algorithm });
    expectError(fit('elkan'), 'OUT_OF_MEMORY', /8\.9 GiB.*'simplified-hamerly'/);
    expectError(fit('simplified-elkan'), 'OUT_OF_MEMORY', /7\.5 GiB/);
  });
});

/** A row's two bounds, both `bound` at first, after every centre has turned by `turn`. */
function turnBounds(algorithm, bound, turn) {
  return inScope(function* (scope) {
    const rows = [unit([1, 0]), unit([0, 1])];
    const { strategy } = yield* STARTS.sparse(scope, rows, 2, algorithm);
    let assignment;
    for (const step of strategy.assign(true)) {
      if (step?.kernel === assignSparseCosines) assignment = step;
      yield step;
    }
    const { lower, upper, table, halfGaps } = strategy.state.fields;
    const views = [lower, table ? table + 4 : upper].map((at) =>
      scope.blockAt(Float32Array, at, 1).view(),
    );
    views.forEach((view) => view.fill(bound));
    // No row is then in doubt, so nothing is measured.
    scope.blockAt(Float32Array, halfGaps, 2).view().fill(-Infinity);
    const shift = (2 * Math.sin(turn / 2)) ** 2;
    scope.call(measureTurns, strategy.state, scope.arrayOf(Float64Array, [shift, shift]));
    strategy.state.set('fresh', false);
    yield assignment;
    return [lower, table ? table + 4 : upper].map(
      (at) => scope.blockAt(Float32Array, at, 1).load()[0],
    );
  });
}

describe.each(['simplified-elkan', 'simplified-hamerly'])('the update of %s', (algorithm) => {
  test('leaves a bound of 1 at 1 after a turn of 60 degrees, where Equation 7 gives 0.5', () => {
    expectClose(turnBounds(algorithm, 1, Math.PI / 3), [0.5, 1], 0, 2e-6);
  });

  test('adds and subtracts angles up to 180 degrees and down to 0, rounding outwards', () => {
    for (const bound of [-1, -0.999, -0.5, 0, 0.3, 0.9, 0.99999, 1].map(Math.fround)) {
      for (const turn of [0, 1e-4, 0.01, 1, 2, 3, Math.PI]) {
        const [lower, upper] = turnBounds(algorithm, bound, turn);
        const margins = [turnedAway(bound, turn) - lower, upper - turnedTowards(bound, turn)];
        expectClose(margins, [1e-6, 1e-6], 0, 5e-7);
      }
    }
  });
});
