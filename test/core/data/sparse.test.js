import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { loadSparseDataset } from '../../../bindings/core/data/sparse-dataset.ts';
import { describeSparse } from '../../../bindings/core/data/sparse-input.ts';
import { readSparse } from '../../../bindings/core/data/sparse.ts';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { csrOfEntries, toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

function load(matrix, weights) {
  return inScope(function* (scope) {
    const data = yield* loadSparseDataset(scope, describeSparse(matrix, 'data'), weights);
    return { ...data, wide: data.matrix.fields.wide, copy: readSparse(scope, data.matrix, data) };
  });
}

const good = { data: [1, 2, 3], indices: [0, 2, 1], indptr: [0, 2, 2, 3], rows: 3, cols: 3 };

describe('sparse input', () => {
  test('rows are sorted, repeats added up and zeros dropped', () => {
    const value = fc.constantFrom(0, 1, -1, 2.5, 0.1, 2 ** 30);
    const row = fc.array(fc.tuple(fc.nat(20), value), { maxLength: 40, size: 'max' });
    fc.assert(
      fc.property(fc.array(row, { minLength: 1 }), (lists) => {
        const matrix = csrOfEntries(lists, 21);
        expect(load(matrix).copy).toEqual(toCsr(toDense(matrix)));
      }),
    );
  });

  test('values are float32 only where that is exact, after adding up too', () => {
    expect(load(good).wide).toBe(false);
    expect(load({ ...good, data: [1, 0.1, 3] }).wide).toBe(true);
    const repeated = { ...good, data: Float32Array.of(1, 2 ** 30, 3), indices: [2, 2, 1] };
    expect([...load(repeated).copy.data]).toEqual([2 ** 30 + 1, 3]);
  });

  test('64-bit indices and a shape are read', () => {
    const [indices, indptr] = [good.indices, good.indptr].map((a) => BigInt64Array.from(a, BigInt));
    expect(load({ data: good.data, indices, indptr, shape: [3, 3] }).copy).toEqual(load(good).copy);
  });

  test.each([5, 300_000])('only the %i columns in use of 2^30 are kept', (count) => {
    const indices = Int32Array.from({ length: count }, (_, j) => 3571 * j + 7);
    const data = new Float64Array(count).fill(2);
    const { columns, copy } = load({ data, indices, indptr: [0, count], rows: 1, cols: 2 ** 30 });
    expectClose(columns, indices, 0);
    expectClose(copy.indices, indices, 0);
  });

  test('the summary is that of the dense rows', () => {
    const rows = toDense(zipfDocuments({ rows: 60, cols: 200, terms: 6, signed: true }));
    rows.forEach((row, i) => (row[3] = 1e9 + i));
    const weights = rows.map((_, i) => i % 3);
    const { summary, columns } = load(toCsr(rows), weights);
    const dense = inScope((scope) => loadDataset(scope, describeDense(rows, 'data'), weights));
    const { mean, variance, largest, smallest } = dense.summary;
    expect(summary).toMatchObject({ largest, smallest });
    expectClose([summary.variance], [variance], 1e-9);
    expectClose(
      summary.mean,
      Array.from(columns, (j) => mean[j]),
      1e-12,
      1e-14,
    );
  });

  test.each([
    [{ indptr: [0, 2, 1, 3] }, 'INVALID_DATA', /row 1 at 1/],
    [{ indptr: [1, 2, 2, 3] }, 'INVALID_DATA', /row 0/],
    [{ indptr: [0, 2, 2, 4] }, 'INVALID_DATA', /row 2 at 4/],
    [{ indptr: [0, 2, 2, 2] }, 'INVALID_DATA', /row 2, at 2/],
    [{ indptr: [0, 3] }, 'INVALID_DATA', /4 values for 3 rows/],
    [{ indptr: undefined }, 'INVALID_DATA', /indptr must be an array/],
    [{ indices: [0, 1] }, 'INVALID_DATA', /indices has 2/],
    [{ indices: [0, 1.5, 1] }, 'INVALID_DATA', /1.5 in row 0/],
    [{ indices: Int32Array.of(0, 2, 3) }, 'INVALID_DATA', /3 in row 2/],
    [{ indices: Int32Array.of(0, -1, 1) }, 'INVALID_DATA', /-1 in row 0/],
    [{ cols: 2 ** 31 }, 'INVALID_DATA', /below 2\^31/],
    [{ data: [1, 2, '6'] }, 'INVALID_VALUE', /"6" at row 2, column 1/],
    [{ data: Float32Array.of(1, NaN, 3) }, 'INVALID_VALUE', /NaN at row 0, column 2/],
    [{ data: [1, 2, 1e200] }, 'OUT_OF_RANGE', /row 2, column 1/],
    [{ data: [1e-200, 0, 0] }, 'OUT_OF_RANGE', /too small/],
  ])('%o is refused', (change, code, message) => {
    expectError(() => load({ ...good, ...change }), code, message);
  });
});
