import { describe, expect, test } from 'vitest';
import { rankValues } from '../../../bindings/core/linalg/rank.ts';
import { uniformSource } from '../../support/generate.js';
import { compileInner } from '../../support/inner-kernels.js';
import { inScope } from '../../support/run.js';

const { kernels, place } = await compileInner(`
  import { get, set } from './core/runtime/arrays';
  import { fromKey, toKey } from './core/runtime/keys';
  import { insertionSort, radixSort } from './core/runtime/sort';
  export { mergeSort } from './core/runtime/sort';

  export function insert(keys: usize, count: i32): void {
    insertionSort<i32>(keys, count);
  }
  function sortFloats<K extends number>(keys: usize, spare: usize, count: i32, counts: usize): void {
    for (let i = 0; i < count; i++) set<K>(keys, i, toKey<K>(get<K>(keys, i)));
    const sorted = radixSort<K>(keys, spare, count, counts);
    for (let i = 0; i < count; i++) set<K>(keys, i, fromKey<K>(get<K>(sorted, i)));
  }
  export function sortFloat32(keys: usize, spare: usize, count: i32, counts: usize): void {
    sortFloats<u32>(keys, spare, count, counts);
  }
  export function sortFloat64(keys: usize, spare: usize, count: i32, counts: usize): void {
    sortFloats<u64>(keys, spare, count, counts);
  }
`);

const DRAWS = {
  spread: (uniform) => (uniform() - 0.5) * 10 ** (18 * uniform() - 9),
  tied: (uniform) => Math.floor(5 * uniform()) - 2,
  equal: () => 7,
};

describe.each(Object.keys(DRAWS))('on %s values', (kind) => {
  // Runs of a merge are powers of two, and a radix sort inserts up to 48 keys.
  const samples = [0, 1, 2, 3, 7, 8, 9, 47, 48, 49, 257, 3000].map((length) => {
    const uniform = uniformSource(length + 1);
    return Array.from({ length }, () => DRAWS[kind](uniform));
  });

  test('insertion sorts signed integers', () => {
    for (const values of samples) {
      const keys = place(Int32Array.from(values));
      kernels.insert(keys.byteOffset, keys.length);
      expect(keys).toEqual(Int32Array.from(values).sort());
    }
  });

  test('merging sorts unsigned 64-bit keys', () => {
    for (const values of samples) {
      const given = new BigUint64Array(Float64Array.from(values).buffer);
      const both = [place(given), place(new BigUint64Array(given.length))];
      const sorted = kernels.mergeSort(both[0].byteOffset, both[1].byteOffset, given.length);
      expect(both.find(({ byteOffset }) => byteOffset === sorted)).toEqual(given.toSorted());
    }
  });

  test.each([
    ['sortFloat32', Float32Array],
    ['sortFloat64', Float64Array],
  ])('%s sorts by radix', (name, Type) => {
    const counts = place(new Int32Array(256));
    for (const values of samples) {
      const [keys, spare] = [Type.from(values), new Type(values.length)].map(place);
      kernels[name](keys.byteOffset, spare.byteOffset, keys.length, counts.byteOffset);
      expect(keys).toEqual(Type.from(values).sort());
    }
  });

  test.each([false, true])('ranks are stable, by magnitude: %s', (byMagnitude) => {
    for (const values of samples) {
      const keys = values.map((value) => (byMagnitude ? Math.abs(value - 1) : value - 1));
      const order = inScope(function* (scope) {
        const given = scope.arrayOf(Float64Array, values);
        return [...(yield* rankValues(scope, given, 1, byMagnitude)).view()];
      });
      expect(order).toEqual([...keys.keys()].sort((i, j) => keys[i] - keys[j]));
    }
  });
});
