// What a worker does with each request, without a Redis.

import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { Holder } from '../../../bindings/edge/distributed/holder.ts';
import { PROTOCOL } from '../../../bindings/edge/distributed/protocol.ts';
import { chooseQueues } from '../../../bindings/edge/distributed/redis/placement.ts';
import { countNumbers, decode, encode } from '../../../bindings/edge/distributed/wire.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { randomRows } from '../../support/generate.js';
import { temporaryFolder, writeIn } from '../../support/process.js';

const outside = temporaryFolder();
const root = path.dirname(writeIn(outside, 'root/rows.csv', 'x,y\n0,0\n0,2\n8,8\n'));
writeIn(outside, 'other.csv', 'x,y\n1,2\n');
const holder = new Holder({ root, memory: 2 ** 20 });
afterAll(() => holder.close());

const centresOf = (...values) => {
  return { centres: Float64Array.from(values), algorithm: 'auto', largest: 8, fresh: false };
};

async function ask(changes, message = centresOf(0, 0, 8, 8)) {
  const order = {
    protocol: PROTOCOL,
    fit: 'a',
    family: 'kmeans',
    step: 'kmeans.finish',
    file: 'rows.csv',
  };
  const whole = { ...order, read: {}, settings: {}, checksLabels: false, ...changes };
  return decode(await holder.serve(encode(whole), encode(message)));
}

describe('the wire', () => {
  test('keeps every bit', () => {
    const value = {
      numbers: [NaN, -0, Infinity, -Infinity, 5e-324, 0.1],
      nested: {
        2: Uint8Array.of(1, 2, 3),
        1: Float64Array.of(9, NaN, -0).subarray(1),
        text: 'é"$',
      },
      more: [BigUint64Array.of(2n ** 63n), new Int32Array(0), Float32Array.of(0.1), true, null],
    };
    expect(decode(encode(value))).toStrictEqual(value);
    expect(countNumbers(value)).toBe(13);
  });

  test('refuses what is cut short, too long or claims too much', () => {
    const bytes = encode({ values: Float64Array.of(1, 2) });
    const damaged = [
      ...Array.from(bytes, (_, length) => bytes.subarray(0, length)),
      Uint8Array.of(...bytes, 0),
      encode({ values: { $: 'Float64Array', length: 2 ** 40 } }),
      encode({ values: { $: 'Function', length: 0 } }),
      encode([]),
    ];
    for (const wrong of damaged) expect(() => decode(wrong)).toThrow(/A message is damaged/);
  });
});

test('labels stay with the shard', async () => {
  expect((await ask()).result).toEqual({ sizes: [2, 1], inertia: 4 });
});

test.each([
  [/different releases/, { protocol: 0 }],
  [/no step "constructor"/, { step: 'constructor' }],
  [/no step/, { family: 'other' }],
  [/file must be a string/, { file: 7 }],
  [/no option "extra"/, { settings: { extra: 1 } }],
  [/format must be one of/, { read: { format: 'exe' } }],
  [/centres must be a Float64Array/, {}, { ...centresOf(), centres: [0, 0] }],
  [/rows of 2 columns/, {}, centresOf(1, 2, 3)],
  [/rows of 2 columns/, {}, centresOf()],
  [/centres has NaN/, {}, centresOf(1, NaN)],
  [
    /has NaN/,
    { step: 'kmeans.oversample' },
    { seeds: Float64Array.of(1, NaN), expected: 1, key: 0 },
  ],
])('a request is refused with %s', async (expected, order, message) => {
  expect((await ask(order, message)).error.message).toMatch(expected);
  expect((await ask()).result.inertia).toBe(4);
});

describe('the root', () => {
  fs.symlinkSync(outside, path.join(root, 'up'));
  fs.symlinkSync(path.join(outside, 'other.csv'), path.join(root, 'out.csv'));
  fs.symlinkSync(path.join(outside, 'nothing'), path.join(root, 'dangling'));
  fs.symlinkSync('rows.csv', path.join(root, '..in.csv'));
  const OUTSIDE = /outside the worker's root/;

  test('keeps reads in', async () => {
    const sibling = writeIn(outside, 'root2/a.csv', '1,2');
    for (const file of ['../other.csv', '../missing.csv', 'up/other.csv', 'out.csv', sibling]) {
      expect((await ask({ file })).error.message).toMatch(OUTSIDE);
    }
    for (const file of ['..in.csv', path.join(root, 'rows.csv')]) {
      expect((await ask({ file })).result.inertia).toBe(4);
    }
  });

  test('keeps labels in', async () => {
    const before = fs.readdirSync(outside);
    for (const labelFolder of ['..', '../new', 'up', 'up/new/er', outside]) {
      expect((await ask({ labelFolder })).error.message).toMatch(OUTSIDE);
    }
    expect((await ask({ labelFolder: 'dangling' })).error.message).toMatch(/Cannot write/);
    fs.symlinkSync(path.join(outside, 'nothing'), path.join(root, 'rows.csv.labels.csv'));
    expect((await ask({ labelFolder: '.' })).error.message).toMatch(/exists already/);
    expect(fs.readdirSync(outside)).toEqual(before);
  });
});

test('labels can be written again, but not changed', async () => {
  const order = { labelFolder: 'twice' };
  for (let time = 0; time < 2; time++) expect((await ask(order)).error).toBeUndefined();
  expect((await ask(order, centresOf(8, 8, 0, 0))).error.message).toMatch(/exists already/);
  expect(fs.readFileSync(path.join(root, 'twice/rows.csv.labels.csv'), 'utf8')).toBe(
    'cluster\n0\n0\n1\n',
  );
});

test('a changed file is read again, even with its old size and time', async () => {
  const order = { file: 'changing.csv' };
  const write = (text) => fs.utimesSync(writeIn(root, order.file, text), 1000, 1000);
  write('x,y\n0,1\n');
  expect(await ask(order)).toMatchObject({ loaded: true, result: { inertia: 1 } });
  expect(await ask(order)).toMatchObject({ loaded: false, result: { inertia: 1 } });
  await new Promise((resolve) => setTimeout(resolve, 20));
  write('x,y\n0,3\n');
  expect(await ask(order)).toMatchObject({ loaded: true, result: { inertia: 9 } });
});

describe('a round of k-means||', () => {
  const rows = randomRows(300, 2);
  writeIn(root, 'many.csv', rows.join('\n'));
  const draw = async (seeds, expected, key) => {
    const message = { seeds: Float64Array.from(seeds.flat()), expected, key };
    return (await ask({ step: 'kmeans.oversample', file: 'many.csv' }, message)).result;
  };
  const square = (a, b) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;

  test('has the cost and masses of a plain loop, whatever was asked before', () => {
    const counts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(counts, fc.nat(2), async (list, first) => {
      for (const count of list) {
        // Repeats make ties, which go to the first.
        const seeds = Array.from({ length: count }, (_, i) => rows[first + (i % 25)]);
        const masses = new Float64Array(count);
        let cost = 0;
        for (const row of rows) {
          const squares = seeds.map((seed) => square(row, seed));
          cost += Math.min(...squares);
          masses[squares.indexOf(Math.min(...squares))]++;
        }
        const result = await draw(seeds, 0, 0);
        expect(result).toMatchObject({
          cost: expect.closeTo(cost, 9),
          masses,
          scores: { length: 0 },
        });
      }
    });
    return fc.assert(property, { numRuns: 15 });
  });

  test('draws each row with a chance in proportion to its cost', async () => {
    const [expected, trials] = [100, 200];
    const costs = rows.map((row) => square(row, rows[0]));
    const total = costs.reduce((sum, cost) => sum + cost);
    const counts = new Map(rows.map(([x]) => [x, 0]));
    const random = new Random(1);
    for (let trial = 0; trial < trials; trial++) {
      const key = random.below(2 ** 53);
      const { values } = await draw([rows[0]], expected, key);
      for (let i = 0; i < values.length; i += 2) counts.set(values[i], counts.get(values[i]) + 1);
    }
    rows.forEach(([x], row) => {
      const chance = Math.min((expected * costs[row]) / total, 1);
      const deviation = Math.sqrt(trials * chance * (1 - chance));
      expect(Math.abs(counts.get(x) - trials * chance)).toBeLessThanOrEqual(5 * deviation);
    });
  });
});

test('a shard goes back to its holder, up to an even share', () => {
  const names = [...Array(5), 'here', 'gone'];
  const holders = ['worker-a', 'worker-a', 'worker-a', 'worker-b', 'worker-dead'];
  const live = new Set(['worker-a', 'worker-b', 'worker-new', 'named-here']);
  expect(chooseQueues(names, holders, live)).toEqual([
    ...['worker-a', 'worker-a', 'shared', 'worker-b', 'shared'],
    ...['named-here', undefined],
  ]);
});
