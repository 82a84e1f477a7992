import { describe, expect, test } from 'vitest';
import { copyDense, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import {
  LEAST_REST,
  findDirections,
  findFactor,
  measureStanding,
} from '../../../bindings/core/distance/components.ts';
import * as screens from '../../../bindings/core/distance/screen.ts';
import { projectRecords } from '../../../bindings/generated/sieve.ts';
import { Directions } from '../../../bindings/generated/structs.ts';
import { kmeans, nearestNeighbors, sphericalKmeans } from '../../../bindings/index.ts';
import { squaredDistance } from '../../reference/distance.js';
import { randomRows } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';
import { spectrumRows, wideRows } from '../../support/spectra.js';

const dot = (a, b) => a.reduce((sum, x, j) => sum + x * b[j], 0);

function* plainRows(scope, values) {
  const matrix = copyDense(
    scope,
    describeDense(
      values.map((row) => row.map(Math.fround)),
      'rows',
    ),
  );
  const rows = screens.screenRows(scope, screens.makePlainScreen(scope, values[0].length), matrix);
  yield* screens.storeRecords(scope, rows);
  return rows;
}

/** The rows' prefixes on any `axes`, and the factor that scales those. */
function project(data, axes) {
  return inScope(function* (scope) {
    const rows = yield* plainRows(scope, data);
    const panels = screens.makePanels(scope, yield* plainRows(scope, axes));
    yield screens.packing(panels);
    const factor = yield* findFactor(scope, panels);
    const directions = scope.struct(Directions, { panels, count: panels.fields.count, factor });
    const bytes = screens.recordBytes(rows.fields.screen);
    const records = Array.from(
      { length: data.length + 3 },
      (_, i) => rows.fields.records + (i % data.length) * bytes,
    );
    const width = axes.length + 8;
    const values = scope.array(Float32Array, data.length * width);
    const products = scope.array(Float32Array, 8 * records.length);
    scope.call(
      projectRecords,
      directions,
      scope.arrayOf(Uint32Array, records),
      data.length,
      products,
      values,
      4 * width,
    );
    return {
      scale: -2 * factor,
      prefixes: data.map((_, i) => Array.from(values.part(i * width, width).view())),
    };
  });
}

test.each([
  [3, 9, 8],
  [4, 16, 16],
  [5, 131, 24],
])(
  '%d prefixes of %d columns are plain products with %d directions, however skewed',
  (rows, cols, count) => {
    const data = randomRows(rows, cols, 1);
    // Far from orthonormal, and the first row lies along what they share.
    const axes = randomRows(count, cols, 2).map((axis) => axis.map((x, j) => x / 4 + data[0][j]));
    const { scale, prefixes } = project(data, axes);
    data.forEach((row, i) => {
      const square = dot(row, row);
      const expected = axes.map((axis) => scale * dot(row, axis));
      const left = square - dot(expected, expected);
      expect(left).toBeGreaterThan(LEAST_REST * square);
      const rest = Math.sqrt(left) / 2;
      expectClose(
        prefixes[i],
        [...expected, rest, rest, rest, rest, 0, 0, 0, 0],
        0,
        2e-3 * Math.sqrt(square),
      );
    });
  },
);

test.each([15, 16, 131])(
  'the directions are orthonormal, and span rows of rank 5 in %d columns',
  (cols) => {
    const data = spectrumRows(200, cols, (i) => Number(i < 5), 1, 0.01);
    const axes = inScope(function* (scope) {
      const directions = yield* findDirections(scope, yield* plainRows(scope, data), 8, 130);
      const values = valuesOf(scope, directions.fields.panels.fields.source.fields.matrix);
      return Array.from({ length: 8 }, (_, i) =>
        Array.from(values.subarray(i * cols, (i + 1) * cols)),
      );
    });
    axes.forEach((a, i) =>
      expectClose(
        axes.map((b) => dot(a, b)),
        axes.map((_, j) => Number(i === j)),
        0,
        1e-4,
      ),
    );
    const total = (measure) => data.reduce((sum, row) => sum + measure(row), 0);
    const kept = total((row) =>
      axes.slice(0, 5).reduce((sum, axis) => sum + dot(axis, row) ** 2, 0),
    );
    expect(kept / total((row) => dot(row, row))).toBeGreaterThan(0.999);
  },
);

test('the rehearsal leaves only the nearest standing where the prefix holds all, and all on noise', () => {
  const standing = (data) =>
    inScope(function* (scope) {
      const rows = yield* plainRows(scope, data);
      return yield* measureStanding(scope, rows, yield* findDirections(scope, rows, 16, 256), 100);
    });
  const [short, whole] = standing(spectrumRows(600, 150, (i) => Number(i < 14), 1));
  expect(short).toBeGreaterThan(0.03);
  expect(whole).toBeLessThan(0.012);
  expect(Math.min(...standing(randomRows(600, 150)))).toBeGreaterThan(0.99);
});

describe('by the choice of the library', () => {
  const data = wideRows('steep', 6000, 200, 1);
  const options = { k: 160, maxIterations: 8, tolerance: 0 };
  const answer = ({ labels, centroids, inertia }) => [labels.join(), centroids.join(), inertia];

  test.each([kmeans, sphericalKmeans])(
    'a steep spectrum gets a prefix, which rules most pairs out (%#)',
    (method) => {
      const given = { ...options, init: data.slice(0, options.k) };
      const result = method(data, { ...given, threads: 3 });
      expect(result.stats.coarseColumns).toBeLessThan(70);
      expect(result.stats.rescreened).toBeLessThan(0.1 * result.stats.distances);
      expect(answer(result)).toEqual(answer(method(data, { ...given, algorithm: 'hamerly' })));
      expect(method(data, { ...given, threads: 1 }).stats).toEqual({ ...result.stats, threads: 1 });
    },
  );

  test('a flat spectrum gets none', () => {
    expect(kmeans(randomRows(6000, 200), options).stats.coarseColumns ?? 200).toBe(200);
  });

  test('refining through it gives the bits of hamerly', () => {
    const refined = { k: 100, maxIterations: 4, init: 'random', refine: 'breathing' };
    const result = kmeans(data, refined);
    expect(result.stats.coarseColumns).toBeLessThan(70);
    expect(answer(result)).toEqual(answer(kmeans(data, { ...refined, algorithm: 'hamerly' })));
  });

  test('many rows are predicted as they are a few at a time', () => {
    const model = kmeans(data, { k: 700, init: 'random', maxIterations: 1 });
    expect(model.predict(data)).toEqual(model.labels);
    expect(model.predict(data.slice(0, 1000))).toEqual(model.labels.slice(0, 1000));
  });

  test.each([false, true])('neighbours are the nearest (other queries: %s)', (asks) => {
    const queries = asks ? data.slice(0, 2000).map((row) => row.map((x) => 0.9 * x)) : undefined;
    const { indices } = nearestNeighbors(data, { k: 3, queries });
    for (const i of [0, 1, 127, 128, 1999]) {
      const squares = data.map((row, j) =>
        asks || i !== j ? squaredDistance((queries ?? data)[i], row) : Infinity,
      );
      const nearest = [...squares.keys()].sort((a, b) => squares[a] - squares[b]).slice(0, 3);
      expect(Array.from(indices.subarray(3 * i, 3 * i + 3))).toEqual(nearest);
    }
  });
});
