import { test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { describeSparse } from '../../../bindings/core/data/sparse-input.ts';
import { copySparse } from '../../../bindings/core/data/sparse.ts';
import { rankValues } from '../../../bindings/core/linalg/rank.ts';
import { rootLeaf } from '../../../bindings/methods/divisive/row-leaf.ts';
import { scatterOf } from '../../reference/distance.js';
import { minus, ranked } from '../../reference/divisive.js';
import { dot, meanOf } from '../../reference/linalg.js';
import { randomRows } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';
import { toCsr } from '../../support/sparse.js';

function storeDense(scope, rows, wide) {
  // What lies beyond the last row must not be used.
  const matrix = allocateMatrix(scope, rows.length + 4, rows[0].length, wide);
  valuesOf(scope, matrix).fill(NaN).set(rows.flat());
  matrix.set('rows', rows.length);
  return matrix;
}

const STORES = {
  float32: (scope, rows) => storeDense(scope, rows, false),
  float64: (scope, rows) => storeDense(scope, rows, true),
  sparse: (scope, rows) => copySparse(scope, describeSparse(toCsr(rows), 'data')),
};

const SHAPES = [
  ...[1, 2, 3, 4, 5, 7, 8, 9, 17].map((cols) => [11, cols]),
  ...[3, 4, 5, 127, 128, 129].map((rows) => [rows, 6]),
  [6000, 21],
];

test.each(Object.keys(STORES).flatMap((form) => SHAPES.map((shape) => [form, ...shape])))(
  'products with a %s leaf of %d x %d',
  (form, count, cols) => {
    // No column is all zeros, and in every other shape the first has none.
    const value = (x, i, j) => (j === 0 && cols % 2 ? x + 100 : i === 0 || x > -0.3 ? x : 0);
    const rows = randomRows(count, cols).map((row, i) =>
      row.map((x, j) => Math.fround(value(x, i, j))),
    );
    const [[direction], [factors]] = [randomRows(1, cols, 2), randomRows(1, count, 3)];
    const mean = meanOf(rows);
    const centred = rows.map((row) => minus(row, mean));
    const mix = (shares) =>
      mean.map((_, j) => centred.reduce((sum, row, i) => sum + shares[i] * row[j], 0) / count);
    inScope(function* (scope) {
      const leaf = yield* rootLeaf(scope, STORES[form](scope, rows));
      expectClose((yield* leaf.centre()).values, mean, 1e-12, 1e-12);
      expectClose([leaf.scatter], [scatterOf(rows)], 1e-11);
      const space = yield* leaf.open();
      const [along, out] = [
        scope.arrayOf(Float64Array, direction),
        scope.array(Float64Array, count + cols),
      ];
      yield* space.project(along, 2, out);
      expectClose(
        out.part(0, count).load(),
        rows.map((row) => dot(row, direction) - 2),
        0,
        1e-11,
      );
      yield* space.combine(scope.arrayOf(Float64Array, factors), count, out);
      expectClose(out.part(0, cols).load(), mix(factors), 0, 1e-11);
      yield* space.applyScatter(along, count, out);
      expectClose(
        out.part(0, cols).load(),
        mix(centred.map((row) => dot(row, direction))),
        0,
        form === 'float32' ? 2e-6 : 1e-11,
      );
    });
  },
);

test.each([1, 2, 100, 100_000])('%d values are ranked, ties by place', (count) => {
  const [values] = randomRows(1, count).map((row) =>
    row.map((x, i) => (i % 2 ? x : Math.round(x))),
  );
  for (const [centre, byMagnitude] of [
    [0, false],
    [0.5, true],
  ]) {
    const order = inScope(function* (scope) {
      const order = yield* rankValues(
        scope,
        scope.arrayOf(Float64Array, values),
        centre,
        byMagnitude,
      );
      return order.load();
    });
    expectClose(order, ranked(byMagnitude ? values.map((x) => Math.abs(x - centre)) : values), 0);
  }
});
