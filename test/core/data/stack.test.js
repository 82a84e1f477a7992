import { expect, test } from 'vitest';
import { stackRows } from '../../../bindings/core/data/stack.ts';
import { atOnce } from '../../../bindings/core/runtime/slices.ts';

const flat = (rows, data) => ({ data: Float64Array.from(data), rows, cols: 2 });

const csr = (data, indices, indptr) => ({
  ...flat(indptr.length - 1, data),
  indices: Int32Array.from(indices),
  indptr: Int32Array.from(indptr),
});

test('dense parts are stacked, an empty one among them', () => {
  const parts = [flat(1, [1, 2]), flat(0, []), flat(2, [3, 4, 5, 6])];
  expect(atOnce(stackRows(parts))).toEqual(flat(3, [1, 2, 3, 4, 5, 6]));
});

test('sparse parts keep their columns and their empty rows', () => {
  const parts = [csr([1, 2], [0, 1], [0, 2, 2]), csr([], [], [0]), csr([3], [1], [0, 0, 1])];
  expect(atOnce(stackRows(parts))).toEqual(csr([1, 2, 3], [0, 1, 1], [0, 2, 2, 2, 3]));
});
