import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { kmeans } from '../../bindings/index.ts';
import { kmeansRules } from '../../bindings/kmeans/options.ts';
import { DenseProblem } from '../../bindings/kmeans/problem.ts';
import { blocking, makeBlocks } from '../../bindings/kmeans/strategies/blocks.ts';
import { countGroups } from '../../bindings/kmeans/strategies/groups.ts';
import { STRATEGIES } from '../../bindings/kmeans/strategies/index.ts';
import { denseSteps } from '../../bindings/kmeans/strategy.ts';
import { checkOptions } from '../../bindings/core/runtime/options.ts';
import { blockVectorOf, countBlockVector, distanceOf } from '../reference/blocks.js';
import { normOf } from '../reference/linalg.js';
import { makeProblem, problemShapes } from '../support/arbitraries.js';
import { blobs, makeRows, randomRows, rowsOf, smoothBlobs } from '../support/generate.js';
import { expectClose, expectError, inScope } from '../support/run.js';

function* openProblem(scope, rows, init) {
  const data = yield* loadDataset(scope, describeDense(rows, 'data'));
  const problem = new DenseProblem(scope, data, init.length);
  valuesOf(scope, problem.means.centres).set(init.flat());
  return problem;
}

function* openStrategy(problem, options) {
  const settings = checkOptions('kmeans', { k: problem.k, ...options }, kmeansRules());
  return yield* STRATEGIES[options.algorithm](problem, settings);
}

/** The labels of every assignment. `look` sees the problem and the strategy after each. */
function trace({ data, init }, options, { passes = 8, isTight = false, look } = {}) {
  return inScope(function* (scope) {
    const problem = yield* openProblem(scope, data, init);
    if (isTight) problem.storeRows = () => [];
    const strategy = yield* openStrategy(problem, options);
    const steps = denseSteps(problem, strategy);
    const history = [];
    for (let pass = 0; pass < passes; pass++) {
      if (pass > 0) yield* steps.update();
      yield* steps.assign(pass === 0);
      history.push(problem.means.clusters.readLabels().join());
      look?.(problem, strategy);
    }
    return history;
  });
}

/** Signed, with rows of zeros, and slow to converge. */
const data = randomRows(1500, 11).map((row, i) => (i % 50 === 49 ? row.map(() => 0) : row));
const slow = (k) => ({ data, init: data.slice(0, k) });

describe("the labels are lloyd's after every iteration", () => {
  const variants = [
    { algorithm: 'elkan' },
    ...[1, undefined, 1000].map((groups) => ({ algorithm: 'yinyang', groups })),
    ...[0, 1, 15, Infinity].flatMap((blockIterations) =>
      [1, undefined].map((groups) => ({ algorithm: 'fast-yinyang', blockIterations, groups })),
    ),
    ...[1, 3, 11, 99].map((blockLength) => ({ algorithm: 'block-vector', blockLength })),
  ];
  test.each(variants)('%o', (options) => {
    for (const k of [7, 8, 9, 40]) {
      const expected = trace(slow(k), { algorithm: 'lloyd' }, { passes: 20 });
      expect(trace(slow(k), options, { passes: 20 })).toEqual(expected);
    }
  });

  test('and some of them still change after the switch at 15', () => {
    const histories = [7, 8, 9].map((k) => trace(slow(k), { algorithm: 'lloyd' }, { passes: 20 }));
    expect(histories.some((history) => history[16] !== history[19])).toBe(true);
  });

  test.each(['elkan', 'yinyang', 'fast-yinyang', 'block-vector'])(
    '%s, with no room to store encoded rows',
    (algorithm) => {
      const property = fc.property(
        problemShapes(),
        fc.integer({ min: 1, max: 9 }),
        (shape, size) => {
          const problem = makeProblem(shape);
          const options = { algorithm, groups: size, blockLength: size, blockIterations: 3 };
          expect(trace(problem, options, { isTight: true })).toEqual(
            trace(problem, { algorithm: 'lloyd' }),
          );
        },
      );
      fc.assert(property, { numRuns: 30 });
    },
  );
});

test.each(['elkan', 'yinyang', 'fast-yinyang'])('the bounds of %s always hold', (algorithm) => {
  const property = fc.property(problemShapes({ mostRows: 90 }), (shape) => {
    const problem = makeProblem(shape);
    const look = ({ scope, means, screen, k }, { state }) => {
      const { stride, ...addresses } = state.fields;
      const upper = scope.blockAt(Float32Array, addresses.upper, shape.rows).load();
      const lower = scope.blockAt(Float32Array, addresses.lower, shape.rows * stride).load();
      const groupOf = addresses.groupOf && scope.blockAt(Int32Array, addresses.groupOf, k).load();
      const centres = toRows(valuesOf(scope, means.centres), shape.cols);
      const labels = means.clusters.readLabels();
      const broken = problem.data.findIndex((row, i) =>
        centres.some((centre, c) => {
          const distance = distanceOf(row, centre) * screen.fields.scale;
          const bound = lower[i * stride + (groupOf ? groupOf[c] : c)];
          return !(c === labels[i] ? upper[i] >= distance : bound <= distance);
        }),
      );
      expect(broken).toBe(-1);
    };
    trace(problem, { algorithm, groups: 3, blockIterations: 3 }, { look, passes: 6 });
  });
  fc.assert(property, { numRuns: 50 });
});

describe('block vectors', () => {
  /** The kernel's block vectors and lengths. Under 8 blocks its records are plain float32. */
  const encode = (rows, blockLength) =>
    inScope(function* (scope) {
      const problem = yield* openProblem(scope, rows, rows);
      const { centres } = yield* makeBlocks(problem, { blockLength }, 1);
      yield blocking(centres);
      const { blocks, norms, scale } = centres.fields;
      const width = blocks.fields.matrix.fields.cols + 2;
      const read = (address, count) =>
        scope
          .blockAt(Float32Array, address, count)
          .load()
          .map((x) => x / scale);
      const records = toRows(read(blocks.fields.records, rows.length * width), width);
      return { vectors: records.map((record) => record.slice(2)), norms: read(norms, rows.length) };
    });

  test.each([
    [1, 1],
    [7, 1],
    [7, 2],
    [9, 3],
    [17, 4],
    [20, 5],
    [13, 13],
  ])('bound more tightly than norms, and hold: %i columns in blocks of %i', (cols, length) => {
    const rows = randomRows(20, cols, cols);
    const { vectors, norms } = encode(rows, length);
    expectClose(
      vectors.flat(),
      rows.flatMap((row) => blockVectorOf(row, length)),
      1e-6,
    );
    expectClose(norms, rows.map(normOf), 1e-6);
    for (let i = 1; i < rows.length; i++) {
      const bound = distanceOf(vectors[i], vectors[i - 1]);
      expect(Math.abs(norms[i] - norms[i - 1])).toBeLessThan(bound + 1e-5);
      expect(bound).toBeLessThan(distanceOf(rows[i], rows[i - 1]) + 1e-5);
    }
  });

  test("of a unit vector and of all ones have the paper's product, sqrt(d / b)", () => {
    const [x, y] = encode(
      makeRows(2, 20, (i, j) => Number(i === 1 || j === 0)),
      5,
    ).vectors;
    expect(x.reduce((sum, value, j) => sum + value * y[j], 0)).toBeCloseTo(Math.sqrt(20 / 4), 6);
  });

  test('spare the pairs that the plain algorithm spares', () => {
    const rows = rowsOf(blobs({ rows: 400, cols: 22, clusters: 12 })).map((row) =>
      row.map(Math.abs),
    );
    const init = rows.slice(0, 30);
    const options = { k: 30, init, algorithm: 'block-vector', tolerance: 0 };
    const { stats, iterations } = kmeans(rows, options);
    const expected = countBlockVector(rows, init, 4, iterations);
    expect(stats.blockLength).toBe(4);
    expect(stats.stillPairs).toBe(expected.stillPairs);
    // Centres that moved are tried first, so the upper bound shrinks in a slightly different order.
    expectClose(
      [stats.prunedPairs, stats.distances],
      [expected.prunedPairs, expected.distances],
      0.01,
    );
  });

  test('take no memory for each row that grows with k', () => {
    const rows = randomRows(20_000, 4);
    const bytesAt = (k) =>
      inScope(
        function* (scope) {
          const problem = yield* openProblem(scope, rows, rows.slice(0, k));
          const room = scope.room;
          yield* (yield* openStrategy(problem, { algorithm: 'block-vector' })).assign(true);
          return room - scope.room;
        },
        { threads: 1 },
      );
    expect(bytesAt(1000) - bytesAt(10)).toBeLessThan(8 * rows.length);
  });
});

test('bounds spare most distances, and block vectors spare the first pass too', () => {
  const rows = smoothBlobs({ rows: 2000, cols: 32, clusters: 40 });
  const count = (algorithm, maxIterations) =>
    kmeans(rows, { k: 50, init: rowsOf(rows, 50), algorithm, maxIterations, tolerance: 0 }).stats
      .distances;
  for (const algorithm of ['elkan', 'yinyang']) {
    expect(count(algorithm, 0)).toBe(2000 * 50);
    expect(count(algorithm, 50)).toBeLessThan(count('lloyd', 50) / 3);
  }
  expect(count('fast-yinyang', 0)).toBeLessThan((2000 * 50) / 2);
});

test('bounds that cannot fit are refused with their size, unless fewer groups will do', () => {
  const rows = { data: new Float32Array(100_000), rows: 100_000, cols: 1 };
  const fit = (options) => () => kmeans(rows, { k: 20_000, ...options });
  expectError(fit({ algorithm: 'elkan' }), 'OUT_OF_MEMORY', /8\.9 GiB.*'hamerly'/);
  expectError(
    fit({ algorithm: 'yinyang', groups: 20_000 }),
    'OUT_OF_MEMORY',
    /7\.5 GiB.*fewer groups/,
  );
  expect(countGroups({ room: 2 ** 32 }, 1e5, 1000)).toBe(100);
  expect(countGroups({ room: 32e7 }, 1e6, 1000)).toBe(40);
});

test('the options are checked, and change nothing for an algorithm with no use for them', () => {
  const bad = { groups: 0, blockIterations: 1.5, blockRatio: 0, blockLength: -1 };
  for (const [name, value] of Object.entries(bad)) {
    expectError(() => kmeans(data, { k: 3, [name]: value }), 'INVALID_OPTION', name);
  }
  const options = { k: 5, algorithm: 'elkan', threads: 1 };
  const unused = { groups: 2, blockIterations: 1, blockRatio: 0.5, blockLength: 2 };
  expect({ ...kmeans(data, { ...options, ...unused }) }).toEqual({ ...kmeans(data, options) });
  const { stats } = kmeans(data, { k: 5, algorithm: 'fast-yinyang', groups: 9, blockRatio: 0.5 });
  expect(stats).toMatchObject({ groups: 5, blockLength: 2 });
});
