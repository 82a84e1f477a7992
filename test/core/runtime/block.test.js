import { expect, test } from 'vitest';
import { GrowingBlock } from '../../../bindings/core/runtime/growing.ts';
import { Matrix } from '../../../bindings/generated/structs.ts';
import { inScope } from '../../support/run.js';

const counting = (length) => Array.from({ length }, (_, i) => i + 1);

test.each([Uint8Array, Int16Array, Float32Array, Float64Array])(
  'clearing any part of a block of %o leaves the rest',
  (type) => {
    inScope(function* (scope) {
      for (let first = 0; first < 10; first++) {
        for (let length = 0; first + length <= 30; length++) {
          const block = scope.arrayOf(type, counting(30));
          block.part(first, length).clear();
          expect(block.load()).toEqual(type.from(counting(30)).fill(0, first, first + length));
        }
        yield;
      }
    });
  },
);

test('a block outlives the growth of memory, and a load is a copy', () => {
  inScope(function* (scope) {
    const block = scope.arrayOf(Int32Array, [1, 2, 3]);
    const copy = block.load();
    const before = block.view().buffer.byteLength;
    scope.array(Uint8Array, before);
    yield;
    expect(block.view().buffer.byteLength).toBeGreaterThan(before);
    block.part(1).view().fill(7);
    expect([[...block.view()], [...copy]]).toEqual([
      [1, 7, 7],
      [1, 2, 3],
    ]);
  });
});

test('a struct takes a block as its address, and an absent one as 0', () => {
  inScope(function* (scope) {
    const data = scope.array(Float64Array, 4);
    const matrix = scope.struct(Matrix, { data: data.part(1), rows: 3, cols: 1, wide: true });
    yield;
    expect([matrix.fields.data, matrix.read('data')]).toEqual([data.address + 8, data.address + 8]);
    matrix.set('data', undefined);
    expect([matrix.fields.data, matrix.read('data')]).toEqual([0, 0]);
  });
});

test('a growing block has the length asked for, and moves only when it is outgrown', () => {
  inScope(function* (scope) {
    const growing = new GrowingBlock(scope, Float32Array);
    const blocks = [100, 40, 120, 1000].map((length) => growing.reserve(length));
    yield;
    expect(blocks.map(({ length }) => length)).toEqual([100, 40, 120, 1000]);
    const stays = blocks.map(({ address }) => address === blocks[0].address);
    expect(stays).toEqual([true, true, true, false]);
  });
});
