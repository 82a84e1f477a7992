import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tfidf } from '../../../bindings/index.ts';
import { plainTfidf } from '../../reference/tfidf.js';
import { expectClose, expectError } from '../../support/run.js';
import { csrOfEntries, pickRows, toCsr, toDense, zipfDocuments } from '../../support/sparse.js';

const ROWS = [
  [3, 0, 1],
  [2, 0, 0],
  [3, 0, 0],
  [4, 0, 0],
  [3, 2, 0],
  [3, 0, 2],
];

test("gives scikit-learn's weights by default", () => {
  const { data, idf } = tfidf(toCsr(ROWS));
  expectClose(
    data,
    [
      0.85151334721046, 0.52433292813101, 1.0, 1.0, 1.0, 0.55422893279981, 0.83236427725341,
      0.63035730725644, 0.77630513664951,
    ],
  );
  expectClose(idf, [1.0, 2.25276296849537, 1.8472978603872]);
});

test.each([
  ['whole', fc.integer({ min: 1, max: 300 })],
  ['fractional', fc.double({ min: 0.5, max: 2, noNaN: true })],
  ['extreme', fc.double({ min: 1e-60, max: 1e60, noNaN: true })],
])('every form matches its definition on %s counts', (_, count) => {
  const matrices = fc.integer({ min: 1, max: 9 }).chain((cols) => {
    const row = fc.array(fc.oneof(fc.constant(0), count), { minLength: cols, maxLength: cols });
    return fc.array(row, { minLength: 1, maxLength: 6 });
  });
  const forms = fc.record({ idf: fc.constantFrom('smooth', 'plain'), sublinear: fc.boolean() });
  const property = fc.property(matrices, forms, (rows, options) => {
    const result = tfidf(toCsr(rows), options);
    const { weights, idf } = plainTfidf(rows, options);
    expectClose(toDense(result).flat(), weights.flat(), 1e-14);
    expectClose(result.idf, idf);
    expect(result.data).not.toContain(0);
  });
  fc.assert(property, { numRuns: 200 });
});

test('the plain form drops a term that is in every row, and can empty a row', () => {
  expect(tfidf(toCsr(ROWS), { idf: 'plain' })).toMatchObject({
    indices: Int32Array.of(2, 1, 2),
    indptr: Int32Array.of(0, 1, 1, 1, 1, 2, 3),
  });
});

test('repeated entries add up, and a stored zero is not an occurrence', () => {
  const untidy = csrOfEntries(
    [
      [
        [1, 1],
        [0, 3],
        [1, 1],
      ],
      [
        [1, 0],
        [0, 1],
      ],
    ],
    2,
  );
  const before = structuredClone(untidy);
  const options = { sublinear: true };
  expect(tfidf(untidy, options)).toEqual(
    tfidf(
      toCsr([
        [3, 2],
        [1, 0],
      ]),
      options,
    ),
  );
  expect(untidy).toEqual(before);
});

test('an idf that has been through JSON weighs new rows as it did the old', () => {
  const counts = toCsr(ROWS);
  const first = tfidf(counts);
  const idf = JSON.parse(JSON.stringify(first.idf));
  expect(tfidf(pickRows(counts, [4]), { idf })).toEqual({ ...pickRows(first, [4]), idf });
  expect(tfidf(pickRows(counts, []), { idf }).rows).toBe(0);
});

test('gives the same bits on any number of threads, and in slices', async () => {
  const counts = zipfDocuments({ rows: 4000, cols: 3000, terms: 60 });
  const { data } = tfidf(counts, { sublinear: true, threads: 1 });
  expectClose(tfidf(counts, { sublinear: true, threads: 3 }).data, data, 0);
  expectClose((await tfidf.async(counts, { sublinear: true })).data, data, 0);
});

test.each([-1, -0.1])('finds a count of %d at every place', (bad) => {
  for (let cols = 1; cols < 10; cols++) {
    for (let column = 0; column < cols; column++) {
      const counts = toCsr([[], Array(cols).fill(1).with(column, bad)]);
      expectError(() => tfidf({ ...counts, cols }), 'INVALID_VALUE', `row 1, column ${column}`);
    }
  }
});

test('refuses bad input', () => {
  const counts = toCsr(ROWS);
  expectError(() => tfidf(ROWS), 'UNSUPPORTED_INPUT', /CSR/);
  expectError(() => tfidf(toCsr([[1, 1e200]])), 'OUT_OF_RANGE', /row 0, column 1/);
  expectError(() => tfidf(counts, { idf: [1, 1] }), 'WRONG_WIDTH', /3 columns; expected 2/);
  expectError(() => tfidf(counts, { idf: [1, null, 1] }), 'INVALID_OPTION', /null at column 1/);
  expectError(() => tfidf(counts, { idf: 'toString' }), 'INVALID_OPTION', /'smooth', 'plain'/);
  expectError(() => tfidf({ ...counts, cols: 2 ** 30 }), 'OUT_OF_MEMORY', /8.0 GiB/);
});
