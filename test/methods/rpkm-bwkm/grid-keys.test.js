import { expect, test } from 'vitest';
import { boundingBox } from '../../../bindings/core/data/columns.ts';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { findKeys } from '../../../bindings/methods/rpkm-bwkm/grid.ts';
import { uniformSource } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

const SHAPES = [[1, 1], [3, 2], [4, 3], [5, 7], [9001, 1], [2002, 7]]; // prettier-ignore

function plainKeys(values, cols, { low, high }, bits) {
  const perWord = Math.floor(32 / bits);
  const words = Math.ceil(cols / perWord);
  const keys = new Int32Array((values.length / cols) * words);
  values.forEach((value, i) => {
    const j = i % cols;
    const share = (value - low[j]) / (high[j] - low[j] || 1);
    const place = Math.min(Math.floor(share * 2 ** bits), 2 ** bits - 1);
    keys[Math.floor(i / cols) * words + Math.floor(j / perWord)] |= place << (bits * (j % perWord));
  });
  return keys;
}

test.each([1, 6, 8, 16, 17, 30])('keys of %i bits are those that division gives', (bits) => {
  const uniform = uniformSource(bits);
  // A few values lie on a grid line, as nearly as rounding allows.
  const share = () =>
    uniform() < 0.002 ? Math.floor(uniform() * 2 ** bits) / 2 ** bits : uniform();
  for (const Type of [Float32Array, Float64Array]) {
    for (const [rows, cols] of SHAPES) {
      const values = Type.from(
        { length: rows * cols },
        (_, i) => 0.1 + 4.9 * (i < 2 * cols ? Math.floor(i / cols) : share()),
      );
      inScope(function* (scope) {
        const matrix = allocateMatrix(scope, rows, cols, Type === Float64Array);
        valuesOf(scope, matrix).set(values);
        const box = yield* boundingBox(scope, matrix);
        const { data } = (yield* findKeys(scope, matrix, box, bits)).fields;
        const expected = plainKeys(values, cols, box, bits);
        expect(scope.blockAt(Int32Array, data, expected.length).load()).toEqual(expected);
      });
    }
  }
});
