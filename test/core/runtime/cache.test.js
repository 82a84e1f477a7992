import { afterEach, expect, test } from 'vitest';
import { CACHE_BYTES, CACHE_ENTRIES } from '../../../bindings/core/runtime/cache.ts';
import { drain } from '../../../bindings/core/runtime/driver.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { Scope } from '../../../bindings/core/runtime/scope.ts';
import { kmeans } from '../../../bindings/index.ts';
import { nearestCentre } from '../../reference/distance.js';
import { randomRows } from '../../support/generate.js';
import { expectError, inScope } from '../../support/run.js';

afterEach(() => {
  const { heap, cache } = currentEngine();
  expect(heap.usedBytes).toBe(0);
  cache.trim(0);
  expect(heap.usedBytes).toBe(0);
});

/** An owner of `bytes` that start with `value`, which counts how often they are made. */
function makeOwner(value, bytes = 64) {
  const owner = {
    made: 0,
    read: (scope) =>
      scope.cached(owner, function* () {
        owner.made++;
        const block = scope.array(Int32Array, bytes / 4);
        block.view()[0] = value;
        yield;
        return block;
      }),
    use: () =>
      inScope(function* (scope) {
        scope.zeroed(Int32Array, 100);
        const block = yield* owner.read(scope);
        scope.zeroed(Int32Array, 100_000);
        expect(block.view()[0]).toBe(value);
      }),
  };
  return owner;
}

test('the entries that were used last stay', () => {
  const owners = Array.from({ length: CACHE_ENTRIES + 1 }, (_, i) => makeOwner(i + 1));
  for (const owner of owners) {
    owner.use();
    owners[0].use();
  }
  owners[2].use();
  owners[1].use();
  expect(owners.slice(0, 3).map(({ made }) => made)).toEqual([1, 2, 1]);
});

test('they stay within the budget, and one that passes it alone drives no other out', () => {
  const [first, second, vast] = [0.6, 0.6, 1.1].map((share, i) =>
    makeOwner(i + 1, 4 * Math.round((share * CACHE_BYTES) / 4)),
  );
  for (const owner of [first, second, vast, vast, second, first]) owner.use();
  expect([first.made, second.made, vast.made]).toEqual([2, 1, 2]);
});

test('a call that needs the room gets it, but not from an entry in use', () => {
  const owner = makeOwner(7, 2 ** 20);
  const { capacity } = currentEngine().heap;
  const takeAll = () => {
    const hog = new Scope({});
    try {
      hog.allocate(capacity);
    } finally {
      hog.close();
    }
  };
  const reader = new Scope({});
  drain(reader, owner.read(reader));
  expectError(takeAll, 'OUT_OF_MEMORY', /needs/);
  reader.close();
  owner.use();
  expect(owner.made).toBe(1);
  takeAll();
  owner.use();
  expect(owner.made).toBe(2);
});

test('many models predict single rows in turn, at once, and far outside their centres', async () => {
  const models = Array.from({ length: CACHE_ENTRIES + 3 }, (_, i) =>
    kmeans(randomRows(60, 9, i), { k: 20 }),
  );
  for (const size of [1, 1e4, 1e9, 1e-30, 1]) {
    const row = randomRows(1, 9, 99)[0].map((x) => x * size);
    const expected = models.map(({ centroids }) => nearestCentre(row, centroids));
    expect(models.map((model) => model.predict([row])[0])).toEqual(expected);
    const answers = await Promise.all(
      [...models, ...models].map((model) => model.predict.async([row])),
    );
    expect(answers.map(([label]) => label)).toEqual([...expected, ...expected]);
  }
  expectError(
    () => models[0].predict([[NaN, 0, 0, 0, 0, 0, 0, 0, 0]]),
    'INVALID_VALUE',
    /row 0, column 0/,
  );
});
