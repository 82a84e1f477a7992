import { describe, expect, test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { exponentiate } from '../../../bindings/core/linalg/exp.ts';
import { uniformSource } from '../../support/generate.js';
import { expectClose, inScope } from '../../support/run.js';

describe.each([
  { Type: Float32Array, bits: 23, least: 2 ** -149, low: -104.5, high: 88.72283 },
  { Type: Float64Array, bits: 52, least: 2 ** -1074, low: -746.5, high: 709.782712893384 },
])('exp of $Type.name', ({ Type, bits, least, low, high }) => {
  /** Exponentiates the first `count` values, and returns them all. */
  const exp = (values, scale = 1, count = values.length) =>
    inScope(function* (scope) {
      const matrix = allocateMatrix(scope, values.length, 1, Type === Float64Array);
      valuesOf(scope, matrix).set(values);
      matrix.set('rows', count);
      yield* exponentiate(scope, matrix, scale);
      return scope.blockAt(Type, matrix.fields.data, values.length).load();
    });

  test('is within an ulp or so, from subnormal results to the largest', () => {
    const uniform = uniformSource(1);
    const draw = (_, i) => (i % 2 ? low + (high - low) * uniform() : 4 * uniform() - 2);
    const values = Type.from([low, high, ...Array.from({ length: 200_000 }, draw)]);
    expectClose(exp(values), Array.from(values, Math.exp), 1.1 * 2 ** -bits, least);
  });

  test('is exact at the extremes', () => {
    const values = [0, -0, 1e-30, -Infinity, -1e30, low, high + 1e-4, 1e30, Infinity, NaN];
    expect([...exp(values)]).toEqual([1, 1, 1, 0, 0, 0, Infinity, Infinity, Infinity, NaN]);
  });

  test('scales, and writes nothing past the end', () => {
    const values = Array.from({ length: 24 }, (_, i) => i + 1);
    for (let count = 0; count < values.length; count++) {
      const expected = values.map((x, i) => (i < count ? Math.exp(-x / 2) : x));
      expectClose(exp(values, -0.5, count), expected, 2 ** (1 - bits));
    }
  });
});
