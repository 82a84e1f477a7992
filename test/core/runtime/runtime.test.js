import { afterEach, expect, test, vi } from 'vitest';
import { allocateMatrix } from '../../../bindings/core/data/dense.ts';
import { measureCosts } from '../../../bindings/generated/core.ts';
import { CostTask } from '../../../bindings/generated/structs.ts';
import { init, kmeans } from '../../../bindings/index.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { job } from '../../../bindings/core/runtime/job.ts';
import { blobs, randomRows, rowsOf } from '../../support/generate.js';
import { expectError, inScope } from '../../support/run.js';

const SMALL = randomRows(50, 3);
const MEDIUM = blobs({ rows: 20_000, cols: 20, spread: 1 });

afterEach(() => {
  vi.useRealTimers();
  expect(currentEngine().heap.usedBytes).toBe(0);
});

test('small inputs start no worker', () => {
  expect(kmeans(SMALL, { k: 3, threads: 4 }).stats.threads).toBe(1);
  expect(currentEngine().pool.countWorking(4)).toBe(1);
});

test('10,000 small fits, some throwing, do not grow memory', () => {
  const fail = () => {
    throw new Error('stop');
  };
  const { heap } = currentEngine();
  const bytes = heap.buffer.byteLength;
  for (let i = 0; i < 10_000; i++) {
    if (i % 10 === 0) expect(() => kmeans([...SMALL, [1, NaN, 1]], { k: 3 })).toThrow('NaN');
    else if (i % 10 === 1) expect(() => kmeans(SMALL, { k: 3, onProgress: fail })).toThrow('stop');
    else kmeans(SMALL, { k: 3, seed: i });
  }
  expect(heap.buffer.byteLength).toBe(bytes);
});

test('a result outlives the growth of memory, and its being dropped when idle', () => {
  vi.useFakeTimers();
  const small = kmeans(SMALL, { k: 3 });
  const before = structuredClone(small);
  const large = { data: new Float32Array(25e6).map((_, i) => i % 997), rows: 250_000, cols: 100 };
  kmeans(large, { k: 2, maxIterations: 1 });
  expect(small).toEqual(before);
  expect(currentEngine().heap.buffer.byteLength).toBeGreaterThan(100e6);
  vi.runAllTimers();
  expect(currentEngine().heap.buffer.byteLength).toBeLessThan(10e6);
  expect(small.predict(SMALL)).toEqual(before.labels);
});

test('async fits interleave with each other, and with calls from onProgress', async () => {
  const ks = [30, 45, 60];
  const expected = ks.map((k) => kmeans(MEDIUM, { k }));
  const order = [];
  const queries = rowsOf(MEDIUM, 20);
  const pending = ks.map((k) =>
    kmeans.async(MEDIUM, {
      k,
      onProgress() {
        if (order.at(-1) !== k) order.push(k);
        expect(expected[0].predict(queries)).toEqual(expected[0].labels.slice(0, 20));
      },
    }),
  );
  expect(await Promise.all(pending)).toEqual(expected);
  expect(order.length).toBeGreaterThan(ks.length);
});

test.each(['seeding', 'iterating'])('aborting while %s stops the fit at once', async (phase) => {
  const reason = new Error('enough');
  const run = (fit) => {
    const controller = new AbortController();
    const onProgress = (progress) => {
      expect(controller.signal.aborted).toBe(false);
      if (progress.phase === phase && progress.iteration === 2) controller.abort(reason);
    };
    return fit(MEDIUM, { k: 50, signal: controller.signal, onProgress });
  };
  expect(() => run(kmeans)).toThrow(reason);
  await expect(run(kmeans.async)).rejects.toBe(reason);
  expect(kmeans(SMALL, { k: 3 }).converged).toBe(true);
});

test('async rejects rather than throws', async () => {
  await expect(kmeans.async([], { k: 1 })).rejects.toMatchObject({ code: 'INVALID_DATA' });
  await expect(kmeans.async(SMALL, { k: 1, signal: AbortSignal.abort('no') })).rejects.toBe('no');
});

test('a trap on any thread becomes an error, and the next fit works', async () => {
  await init({ threads: 3 });
  const rows = 100_000;
  const trapAt = (row) =>
    function* (scope) {
      const labels = scope.zeroed(Int32Array, rows);
      // This centre lies far past the end of memory.
      labels.view()[row] = 2 ** 25;
      const [matrix, centres] = [rows, 1].map((count) => allocateMatrix(scope, count, 8));
      const outputs = { chunkCosts: scope.array(Float64Array, rows), squares: 0 };
      const fields = { rows: matrix, centres, labels, weights: 0, chunkRows: 100, ...outputs };
      yield job(measureCosts, scope.struct(CostTask, fields), rows, 1000, 100);
    };
  // Which thread takes the bad row is a race, so go on until the caller and a worker both have.
  const inWorker = new Set();
  for (let attempt = 0; attempt < 5000 && inWorker.size < 2; attempt++) {
    const call = () => inScope(trapAt((attempt * 7919) % rows), { threads: 3 });
    inWorker.add(expectError(call, 'KERNEL_FAILED', /A kernel failed/).message.includes('worker'));
  }
  expect(inWorker.size).toBe(2);
  expect(kmeans(MEDIUM, { k: 20, threads: 3 }).labels).toEqual(
    kmeans(MEDIUM, { k: 20, threads: 1 }).labels,
  );
});

test.each(['seeding', 'iterating'])('a timer aborts an async fit while %s', async (phase) => {
  const controller = new AbortController();
  const onProgress = (progress) => {
    if (progress.phase === phase) setTimeout(() => controller.abort('stop'));
  };
  const endless = { k: 200, restarts: 1e6, signal: controller.signal, onProgress };
  await expect(kmeans.async(MEDIUM, endless)).rejects.toBe('stop');
  expect(await kmeans.async(MEDIUM, { k: 5 })).toEqual(kmeans(MEDIUM, { k: 5 }));
});

test('data past 4 GiB is refused with its size, before any of it is copied', () => {
  const { heap } = currentEngine();
  const bytes = heap.buffer.byteLength;
  const rows = new Array(140_000).fill(new Float32Array(7680));
  expectError(() => kmeans(rows, { k: 2 }), 'OUT_OF_MEMORY', /4300800000 bytes.*sample/);
  expect(heap.buffer.byteLength).toBe(bytes);
});
