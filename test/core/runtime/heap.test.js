import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../../bindings/core/runtime/heap.ts';

const makeHeap = (pages) => new Heap(new WebAssembly.Memory({ initial: 1, maximum: pages }), pages);

test('live blocks never overlap, and all memory comes back in any order', () => {
  const steps = fc.array(fc.tuple(fc.nat(200_000), fc.nat(), fc.boolean()), {
    maxLength: 60,
    size: 'max',
  });
  fc.assert(
    fc.property(steps, (script) => {
      const heap = makeHeap(256);
      const live = [];
      for (const [bytes, pick, releases] of script) {
        const block = heap.allocate(bytes);
        expect(block.address % 64).toBe(0);
        expect(block.address + bytes + 64).toBeLessThanOrEqual(heap.buffer.byteLength);
        const overlaps = (other) =>
          other.address < block.address + bytes && block.address < other.address + other.bytes;
        expect(live.some(overlaps)).toBe(false);
        live.push(block);
        if (releases) heap.release(live.splice(pick % live.length, 1)[0]);
      }
      for (const block of live) heap.release(block);
      expect(heap.usedBytes).toBe(0);
      expect(heap.allocate(heap.capacity)).toBeDefined();
    }),
  );
});

test('a request past the maximum fails and changes nothing', () => {
  const heap = makeHeap(4);
  expect(heap.allocate(heap.capacity + 1)).toBeUndefined();
  expect(heap.allocate(10).address).toBe(64);
});
