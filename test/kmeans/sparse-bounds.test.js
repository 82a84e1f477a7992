import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { kmeans } from '../../bindings/index.ts';
import { kmeansRules } from '../../bindings/kmeans/options.ts';
import { SPARSE_STRATEGIES } from '../../bindings/kmeans/sparse/strategies.ts';
import { checkOptions } from '../../bindings/core/runtime/options.ts';
import { blockVectorOf, countBlockVector, distanceOf, holderBound } from '../reference/blocks.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { startSparse, traceLabels } from '../support/assignments.js';
import { blobs, randomRows, rowsOf } from '../support/generate.js';
import { expectClose, expectError, inScope } from '../support/run.js';
import { csrOfEntries, toCsr, toDense, zipfDocuments } from '../support/sparse.js';

function start(scope, matrix, k, options) {
  const settings = checkOptions('kmeans', { k, ...options }, kmeansRules());
  const makeStrategy = (problem) => SPARSE_STRATEGIES[options.algorithm](problem, settings);
  return startSparse(scope, matrix, k, makeStrategy);
}

describe("on sparse rows, the labels are lloyd's after every iteration", () => {
  // Signed, with holes and rows of zeros, and slow to converge.
  const matrix = toCsr(
    randomRows(700, 11).map((row, i) =>
      row.map((x, j) => (i % 50 === 49 || (i + j) % 7 === 0 ? 0 : x)),
    ),
  );
  const trace = (options) =>
    [7, 8, 9, 40].map((k) =>
      inScope(function* (scope) {
        return yield* traceLabels(yield* start(scope, matrix, k, options), 19);
      }),
    );
  const expected = trace({ algorithm: 'lloyd' });

  test.each([
    { algorithm: 'hamerly' },
    { algorithm: 'elkan' },
    { algorithm: 'yinyang', groups: 1000 },
    ...[0, 1, 15, Infinity].flatMap((blockIterations) =>
      [1, undefined].map((groups) => ({ algorithm: 'fast-yinyang', blockIterations, groups })),
    ),
    ...[1, 3, 11, 99].map((blockLength) => ({ algorithm: 'block-vector', blockLength })),
  ])('%o', (options) => expect(trace(options)).toEqual(expected));

  test('and some of them still change after the switch at 15', () => {
    expect(expected.some((history) => history[16] !== history[18])).toBe(true);
  });
});

test.each(['hamerly', 'elkan', 'yinyang', 'fast-yinyang'])(
  'the bounds of %s always hold on sparse rows',
  (algorithm) => {
    const property = fc.property(problemShapes({ mostRows: 60 }), (shape) => {
      const { data, k } = makeProblem({ ...shape, cols: Math.min(shape.cols, 40) });
      const rows = data.map((row, i) => row.map((x, j) => ((i + j) % 3 === 2 ? 0 : x)));
      inScope(function* (scope) {
        const options = { algorithm, groups: 3, blockIterations: 3, blockLength: 2 };
        const run = yield* start(scope, toCsr(rows), k, options);
        const { stride = 1, ...state } = run.strategy.state.fields;
        const { scale } = run.problem.space.fields;
        yield* traceLabels(run, 6, (labels) => {
          const upper = scope.blockAt(Float32Array, state.upper, rows.length).load();
          const lower = scope.blockAt(Float32Array, state.lower, rows.length * stride).load();
          const groupOf = state.groupOf && scope.blockAt(Int32Array, state.groupOf, k).load();
          const entryOf = (c) => (algorithm === 'elkan' ? c : (groupOf?.[c] ?? 0));
          const centres = run.centres();
          const holds = (row, i) =>
            centres.every((centre, c) => {
              const distance = distanceOf(row, centre) * scale;
              return c === labels[i]
                ? upper[i] >= distance
                : lower[i * stride + entryOf(c)] <= distance;
            });
          expect(rows.map(holds)).not.toContain(false);
        });
      });
    });
    fc.assert(property, { numRuns: 30 });
  },
);

describe('sparse block vectors', () => {
  test('spare the pairs that the plain algorithm spares, with unused columns in place', () => {
    const rows = rowsOf(blobs({ rows: 300, cols: 30, clusters: 12 })).map((row) =>
      row.map((x, j) => (j % 9 === 1 ? 0 : Math.max(x, 0))),
    );
    const init = rows.slice(0, 30);
    const options = { k: 30, init, algorithm: 'block-vector', blockLength: 4, tolerance: 0 };
    const { stats, iterations } = kmeans(toCsr(rows), options);
    const { stillPairs, prunedPairs, distances } = countBlockVector(rows, init, 4, iterations);
    expect(stats.stillPairs).toBe(stillPairs);
    expectClose([stats.prunedPairs, stats.distances], [prunedPairs, distances], 0.01);
  });

  test('grow until they have blockRatio of the entries, or there is one', () => {
    const data = zipfDocuments({ rows: 50, cols: 1000, terms: 40 });
    const lengthFor = (matrix, blockRatio) =>
      kmeans(matrix, { k: 2, algorithm: 'block-vector', blockRatio }).stats.blockLength;
    const entriesAt = (length) =>
      toDense(data).flatMap((row) => blockVectorOf(row, length).filter(Boolean)).length;
    const lengths = [400, 280, 196, 137, 95, 66, 46, 32, 22, 15, 10, 7].map((b) =>
      Math.ceil(1000 / b),
    );
    for (const ratio of [0.3, 0.6, 1]) {
      const expected = lengths.find((length) => entriesAt(length) <= ratio * data.data.length);
      expect(lengthFor(data, ratio)).toBe(expected);
    }
    expect(lengthFor(csrOfEntries([[[3, 1]], [[70, 1]]], 99), 0.3)).toBe(99);
  });

  test('take no memory for each row that grows with k', () => {
    const matrix = toCsr(randomRows(20_000, 4));
    const bytesAt = (k) =>
      inScope(function* (scope) {
        const room = scope.room;
        yield* start(scope, matrix, k, { algorithm: 'block-vector' });
        return room - scope.room;
      });
    expect(bytesAt(1000) - bytesAt(10)).toBeLessThan(16 * matrix.rows);
  });
});

test.each([1, 2, 3, Infinity])("Hölder's inequality bounds distances at p = %d", (p) => {
  const [first, ...rows] = randomRows(100, 13);
  for (const length of [1, 2, 5, 13]) {
    const bounds = rows.map((row) => holderBound(row, first, length, p));
    expect(bounds.filter((bound, i) => bound > distanceOf(rows[i], first) + 1e-12)).toEqual([]);
    if (p !== 2) continue;
    const between = (row) => distanceOf(blockVectorOf(row, length), blockVectorOf(first, length));
    expectClose(bounds, rows.map(between), 0, 1e-9);
  }
  // Blocks of one column lose nothing where the signs agree.
  const [x, c] = [first, rows[0]].map((row) => row.map(Math.abs));
  expectClose([holderBound(x, c, 1, p)], [distanceOf(x, c)], 1e-9);
});

test('bounds spare most distances of sparse rows, and block vectors spare the first pass', () => {
  const rows = rowsOf(blobs({ rows: 1000, cols: 16, clusters: 40 })).map((row) =>
    row.map((x) => Math.max(x, 0)),
  );
  const options = { k: 50, init: rows.slice(0, 50), blockLength: 2, tolerance: 0 };
  const count = (algorithm, maxIterations) =>
    kmeans(toCsr(rows), { ...options, algorithm, maxIterations }).stats.distances;
  for (const [algorithm, share] of Object.entries({ hamerly: 0.8, elkan: 0.3, yinyang: 0.5 })) {
    expect(count(algorithm, 0)).toBe(1000 * 50);
    expect(count(algorithm, 50), algorithm).toBeLessThan(share * count('lloyd', 50));
  }
  expect(count('fast-yinyang', 0)).toBeLessThan((1000 * 50) / 2);
});

test('bounds on sparse rows that cannot fit are refused with their size', () => {
  const lists = Array.from({ length: 100_000 }, (_, i) => [[i, 1]]);
  const data = csrOfEntries(lists, lists.length);
  const refused = (options, message) =>
    expectError(() => kmeans(data, { k: 20_000, ...options }), 'OUT_OF_MEMORY', message);
  refused({ algorithm: 'elkan' }, /8\.9 GiB.*'hamerly'/);
  refused({ algorithm: 'yinyang', groups: 20_000 }, /7\.5 GiB.*fewer groups/);
  refused({ algorithm: 'block-vector', blockLength: 1 }, /7\.5 GiB.*larger blockLength/);
});
