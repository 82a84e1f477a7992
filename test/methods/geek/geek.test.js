import { afterEach, describe, expect, test } from 'vitest';
import { fitGeek, geekSteps } from '../../../bindings/methods/geek/fit.ts';
import { geekRules } from '../../../bindings/methods/geek/options.ts';
import { describeGeekData } from '../../../bindings/methods/geek/rows.ts';
import { geek, kmeans, loadModel, saveModel } from '../../../bindings/index.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { checkOptions } from '../../../bindings/core/runtime/options.ts';
import { runStep, shardsInMemory } from '../../../bindings/core/runtime/shards.ts';
import { squaredDistance } from '../../reference/distance.js';
import { modeOf, nearestMode, sketchOf } from '../../reference/geek.js';
import { farBlobs, mixedRecords, noisySets, purity, setsAsCsr } from '../../support/geek.js';
import { makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';

const dense = randomRows(1500, 3).map((row, i) => row.map((x, j) => x + 30 * ((i >> j) & 1)));
const records = mixedRecords({ clusters: 8, each: 80 });
const sets = noisySets({ clusters: 8, each: 40 });
const same = (rows) => rows;
const KINDS = [
  ['dense', dense, same],
  ['records', records, same],
  ['sets', sets, setsAsCsr],
];

const savedOf = (model) => JSON.parse(saveModel(model));
const answer = (fit) => ({ ...fit, stats: { ...fit.stats, threads: 0 } });

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

/** Shards as far away as they can be: messages are checked and copied, and labels stay behind. */
function distant(shards, keptLabels) {
  const steps = new Map(geekSteps().map((step) => [step.name, step]));
  return {
    count: shards.count,
    *each({ name }, messageFor) {
      const step = steps.get(name);
      const sent = (shard) => checkOptions(name, structuredClone(messageFor(shard)), step.rules);
      const results = structuredClone(yield* shards.each(step, sent));
      results.forEach((result, shard) => {
        if (result.labels) keptLabels[shard] = [...result.labels];
        delete result.labels;
      });
      return results;
    },
  };
}

function fitShards(parts, options, wrap = same) {
  return inScope(function* (scope) {
    const given = checkOptions('geek', options, geekRules());
    const loaded = [];
    for (const part of parts) loaded.push(yield* describeGeekData(part, given).load(scope));
    return yield* fitGeek(scope, wrap(shardsInMemory(scope, loaded)), given);
  });
}

describe.each(KINDS)('%s', (kind, rows, asData) => {
  const data = asData(rows);

  test('finds the groups, keeps no empty cluster, and its saved model predicts its labels', () => {
    const fit = geek(data);
    expect(fit.stats.algorithm).toBe(`geek-${kind}`);
    expect(purity(fit.labels, (row) => row % 8)).toBeGreaterThan(0.99);
    expect(fit.sizes).toEqual(fit.sizes.map((_, c) => fit.labels.filter((l) => l === c).length));
    expect(fit.sizes).not.toContain(0);
    const loaded = loadModel(saveModel(fit));
    expect(loaded.predict(data)).toEqual(fit.labels);
    expect(loaded.predict(asData([]))).toHaveLength(0);
    expect(fit).toMatchObject(loaded);
    expect(saveModel(geek(data, { seed: 1 }))).not.toBe(saveModel(fit));
  });

  test.each([{}, { partitions: 2, passes: 3 }])(
    '1, 2 and 3 shards give one answer with %j',
    (options) => {
      const whole = geek(data, options);
      for (const cuts of [[0], [0, 150], [0, 1, 201]]) {
        const parts = cuts.map((first, i) => asData(rows.slice(first, cuts[i + 1])));
        const keptLabels = [];
        const near = fitShards(parts, options);
        const far = fitShards(parts, options, (shards) => distant(shards, keptLabels));
        expect(near.labels).toEqual(whole.labels);
        expect([far.labels, keptLabels.flat()]).toEqual([undefined, [...whole.labels]]);
        for (const { model, radii } of [near, far]) {
          const inertia = expect.closeTo(whole.inertia, 8);
          expect([savedOf(model), radii]).toEqual([{ ...savedOf(whole), inertia }, whole.radii]);
        }
      }
    },
  );

  test('threads and .async change no bit, and the input is copied at once', async () => {
    const many = () => asData(structuredClone([rows, rows, rows].flat()));
    const fractions = [];
    const given = many();
    const pending = geek.async(given, {
      threads: 3,
      partitions: 2,
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    (given.indices ?? given).fill(0);
    expect(answer(await pending)).toEqual(answer(geek(many(), { threads: 1, partitions: 2 })));
    expect(fractions.at(-1)).toBe(1);
  });

  test('equal rows are one cluster, and so is one row if that may be a seed', () => {
    expect(geek(asData(Array(25).fill(rows[0])))).toMatchObject({
      sizes: [25],
      inertia: 0,
      radii: [0],
    });
    expect(geek(asData([rows[0]]), { minSeedSize: 1 }).sizes).toEqual([1]);
    expectError(() => geek(asData(rows.slice(0, 9))), 'TOO_FEW_ROWS', /only 9.*minSeedSize/);
  });
});

describe('dense rows', () => {
  test('go to the nearest centre, which gives the inertia and the radii', () => {
    const { centroids, labels, inertia, radii } = geek(dense);
    const squares = dense.map((row) => centroids.map((centre) => squaredDistance(row, centre)));
    const least = squares.map((list) => Math.min(...list));
    expect([...labels]).toEqual(squares.map((list, i) => list.indexOf(least[i])));
    expectClose([inertia], [least.reduce((a, b) => a + b)]);
    expectClose(
      radii,
      centroids.map((_, c) => Math.sqrt(Math.max(...least.filter((_, i) => labels[i] === c)))),
    );
  });

  test.each([1, 2, 4])('every one of 100 blobs gets a seed, with %i partitions', (partitions) => {
    const blobs = farBlobs({ clusters: 100, each: 100, cols: 32 });
    expect(geek(blobs, { buckets: 100, partitions }).inertia).toBeLessThan(3.2e5);
  });

  test('their centres seed kmeans, and more passes are its iterations', () => {
    const { centroids: init, inertia } = geek(dense);
    const refined = kmeans(dense, { k: init.length, init, maxIterations: 1 });
    const twice = geek(dense, { passes: 2 });
    expect(refined.inertia).toBeLessThan(inertia);
    expectClose(twice.centroids.flat(), refined.centroids.flat());
    expect(twice).toMatchObject({ iterations: 2, converged: false });
    expect(geek(dense, { passes: 500 }).converged).toBe(true);
  });

  test('keep their clusters at any scale, and beside a far outlier', () => {
    const { labels } = geek(dense);
    for (const scale of [2 ** -400, 2 ** 400]) {
      expect(geek(dense.map((row) => row.map((x) => x * scale))).labels).toEqual(labels);
    }
    expect(purity(geek(dense.with(0, [1e30, 0, 0])).labels, (row) => row % 8)).toBeGreaterThan(
      0.99,
    );
  });
});

describe('records', () => {
  const columns = Object.keys(records[0]);
  const arrays = records.map(Object.values);

  test('are objects or arrays, with null, undefined, NaN or nothing for a missing value', () => {
    const fit = geek(records);
    const without = (record) =>
      Object.fromEntries(Object.entries(record).filter(([, it]) => it !== null));
    expect(geek(arrays, { columns })).toEqual(fit);
    expect(geek(records.map(without), { columns })).toEqual(fit);
    expect(
      geek(
        arrays.map((row) => row.map((it) => it ?? NaN)),
        { columns },
      ),
    ).toEqual(fit);
    expect(fit.predict(arrays)).toEqual(fit.labels);
    expect(fit.categorical).toEqual(['town', 'trade', 'plan', 'isNew']);
    expect(geek(records, { columns: ['age', 'town'], categorical: ['age'] }).categorical).toEqual([
      'age',
      'town',
    ]);
  });

  test('go to the mode that they share the most fields with', () => {
    const { modes, labels, inertia, predict } = geek(records);
    const agrees = (value, mode) =>
      mode !== null && typeof mode === 'object'
        ? value !== null && !(value <= mode.above) && !(value > mode.upTo)
        : value === mode;
    const nearest = (row) =>
      nearestMode(
        row.map(() => true),
        modes.map((mode) => row.map((it, j) => agrees(it, mode[j]))),
      );
    expect([...labels]).toEqual(arrays.map((row) => nearest(row)[0]));
    expectClose([inertia], [arrays.reduce((sum, row) => sum + nearest(row)[1], 0)]);
    const unseen = ['elsewhere', 'trade 3', null, 'true', -5, 1e9];
    expect(predict([unseen])[0]).toBe(nearest(unseen)[0]);
  });

  test('a missing value is a category, and equal values in different fields do not meet', () => {
    const rows = makeRows(
      60,
      4,
      (i, j) =>
        [
          ['a', 'b'],
          ['b', 'a'],
          [null, null],
        ][i % 3][j % 2],
    );
    const { modes, labels } = geek(rows);
    expect([...labels].map((label) => modes[label])).toEqual(rows);
  });

  test.each([
    [
      records.with(5, { age: 'old' }),
      {},
      'INVALID_VALUE',
      /"old" at row 5, field "age".*categorical/,
    ],
    [records.with(5, { age: Infinity }), {}, 'INVALID_VALUE', /Infinity at row 5/],
    [records.with(5, { town: [] }), {}, 'INVALID_VALUE', /an array at row 5/],
    [records.with(5, null), {}, 'INVALID_DATA', /null as row 5/],
    [arrays.with(5, ['a']), {}, 'INVALID_DATA', /1 fields in row 5/],
    [dense.with(5, [1, '2', 3]), {}, 'INVALID_VALUE', /row 5, column 1/],
    [Array(20).fill({}), {}, 'INVALID_DATA', /no columns/],
    [[], { kind: 'records' }, 'INVALID_DATA', /no rows/],
    [records, { categorical: ['agee'] }, 'INVALID_OPTION', /"age"/],
    [records, { columns: ['age', 'twon'] }, 'INVALID_OPTION', /columns.*"town".*"twon"/],
    [records, { buckets: 5 }, 'INVALID_OPTION', /buckets.*'records'/],
    [records, { partitions: 11 }, 'INVALID_OPTION', /at most 10/],
    [dense, { buckets: 151 }, 'INVALID_OPTION', /at most 150/],
    [dense, { k: 3 }, 'UNKNOWN_OPTION', /finds the number/],
    [dense, { weights: [1] }, 'UNKNOWN_OPTION', /weights/],
    [setsAsCsr(sets), { kind: 'dense' }, 'UNSUPPORTED_INPUT', /sparse/],
  ])('bad input %# is named', (data, options, code, message) => {
    expectError(() => geek(data, options), code, message);
  });

  test('predict refuses other fields, and text among numbers', () => {
    const { predict } = geek(records);
    expectError(() => predict([{ city: 'a' }]), 'WRONG_WIDTH', /"city"/);
    expectError(() => predict([['a']]), 'WRONG_WIDTH', /expected 6/);
    expectError(() => predict([{ age: '3' }]), 'INVALID_VALUE', /expected a number/);
  });
});

describe('sets', () => {
  test('50 prototypes give 50 to 65 pure clusters', () => {
    const { sizes, labels } = geek(setsAsCsr(noisySets({ clusters: 50, each: 60 })));
    expect(sizes.length).toSatisfy((k) => k >= 50 && k <= 65);
    expect(purity(labels, (row) => row % 50)).toBeGreaterThanOrEqual(0.99);
  });

  test('settle on the modes of their sketches, with the empty ones together', () => {
    const all = [...sets, ...Array(15).fill([])];
    const fit = geek(setsAsCsr(all), { sketchSize: 30, passes: 50 });
    const { coding, modes } = savedOf(fit);
    const sketches = all.map((set) => sketchOf(set, 30, coding.salt));
    expect([...fit.labels]).toEqual(sketches.map((sketch) => nearestMode(sketch, modes)[0]));
    expect(modes).toEqual(
      modes.map((_, c) => modeOf(sketches.filter((_, i) => fit.labels[i] === c))),
    );
    expect(fit.sizes[fit.labels.at(-1)]).toBe(15);
    expect(fit.predict(setsAsCsr([[...sets[3], 2e6]], 3e6))[0]).toBe(fit.labels[3]);
  });

  test('may be dense rows, whose zeros are left out', () => {
    const rows = makeRows(60, 30, (i, j) => (j % 3 === i % 3 ? 1 + i : 0));
    expect(geek(rows, { kind: 'sets' })).toMatchObject({ sizes: [20, 20, 20], inertia: 0 });
  });
});

test('with too few groups the signatures are shortened, and the values used are reported', () => {
  const { stats } = geek(rowsOf(farBlobs({ clusters: 1, each: 400, cols: 200 })), {
    binHashes: 12,
  });
  expect(stats.binHashes).toBeLessThan(12);
  expect(stats.seeds).toBeGreaterThan(1);
  expect(geek(records).stats).toMatchObject({ binHashes: 3, bucketHashes: 3 });
});

test('with no seed at all, the error says what to change', () => {
  const apart = makeRows(50, 5, (i, j) => 5 * i + j);
  expectError(
    () => geek(setsAsCsr(apart)),
    'NO_SEEDS',
    /lower option minSeedSize \(now 10\).*rounds/,
  );
  expectError(
    () => geek(randomRows(2000, 200), { buckets: 200, tables: 4 }),
    'NO_SEEDS',
    /lower option buckets \(now 200\)/,
  );
  expect(geek(setsAsCsr(apart), { minSeedSize: 1 }).sizes).toHaveLength(50);
});

test('shards must be alike, and refuse messages that do not fit them', () => {
  const ages = (age) => Array(20).fill({ age });
  expectError(() => fitShards([dense, randomRows(5, 2)], {}), 'INVALID_DATA', /Shard 1/);
  expectError(() => fitShards([ages(1), ages('a')], {}), 'INVALID_DATA', /"age" has numbers/);
  expect(
    fitShards([ages(null), ages('a')], {})
      .model.modes.flat()
      .sort(),
  ).toEqual(['a', null]);
  const [starts, coding] = [Int32Array.of(0, 1), { sketchSize: 4, salt: 0 }];
  for (const [name, message] of [
    ['geek.sum', { starts, ids: Int32Array.of(dense.length) }],
    ['geek.sum', { starts, ids: Int32Array.of(-1) }],
    ['geek.sum', { starts: Int32Array.of(0, 9, 1), ids: Int32Array.of(0) }],
    ['geek.nearest', { centres: new Float64Array(4), update: false }],
    ['geek.project', { directions: new Float32Array(3), origin: new Float64Array(2), scale: 1 }],
    ['geek.match', { coding, centres: new Uint32Array(4), update: false }],
    ['geek.numbers', { field: 0 }],
  ]) {
    const step = geekSteps().find((it) => it.name === name);
    function* work(scope) {
      yield* runStep(scope, step, yield* describeGeekData(dense, {}).load(scope), message);
    }
    expectError(() => inScope(work), 'INVALID_DATA', /does not fit this shard/);
  }
});

test('a damaged model of records or sets is refused', () => {
  const [ofRecords, ofSets] = [records, setsAsCsr(sets)].map((data) => savedOf(geek(data)));
  const withField = (field) => ({ coding: { fields: ofRecords.coding.fields.with(4, field) } });
  for (const [saved, change] of [
    [ofRecords, { coding: ofSets.coding }],
    [ofRecords, { coding: { fields: [] } }],
    [ofRecords, withField(null)],
    [ofRecords, withField({ name: 'age', cuts: [2, 1] })],
    [ofRecords, withField({ name: 'age', categories: [{}] })],
    [ofRecords, withField({ ...ofRecords.coding.fields[4], name: 'town' })],
    [ofRecords, { modes: ofRecords.modes.with(0, [99, 0, 0, 0, 0, 0]) }],
    [ofSets, { coding: { sketchSize: 1e9, salt: 0 } }],
    [ofSets, { modes: ofSets.modes.map((mode) => mode.slice(1)) }],
    [ofSets, { modes: ofSets.modes.map((mode) => mode.with(0, 0.5)) }],
    [ofSets, { sizes: [1] }],
  ]) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...change })),
      'INVALID_MODEL',
      Object.keys(change)[0],
    );
  }
});
