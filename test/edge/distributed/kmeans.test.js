import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { distributedKmeans } from '../../../bindings/edge/distributed/index.ts';
import { kmeans, loadModel, saveModel } from '../../../bindings/index.ts';
import { STRATEGIES } from '../../../bindings/kmeans/strategies/index.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { expectRefusal } from '../../support/files.js';
import { blobs, makeRows, rowsOf } from '../../support/generate.js';
import { temporaryFolder, writeIn } from '../../support/process.js';
import { answerOf, readLabels, writeShards } from '../../support/shards.js';

const folder = temporaryFolder();
let made = 0;
const newName = () => `case${made++}`;
const newPath = () => path.join(folder, newName());
const flat = (rows) => ({
  data: Float64Array.from(rows.flat()),
  rows: rows.length,
  cols: rows[0].length,
});
const csv = (...lines) => writeIn(folder, `${newName()}.csv`, lines.join('\n'));

const data = blobs({ rows: 6000, cols: 9, clusters: 12, spread: 0.5 });
const files = writeShards(folder, 'blobs', data, [2500, 3, 3000, 497]);

function expectSameFit(sharded, whole) {
  const { inertia, ...rest } = answerOf(whole);
  expect(answerOf(sharded)).toMatchObject(rest);
  expect(Math.abs(sharded.inertia - inertia)).toBeLessThanOrEqual(1e-12 * inertia);
  expect(readLabels(sharded.labelFiles)).toEqual(whole.labels);
}

async function expectAsOneProcess(matrix, counts, options) {
  const shards = writeShards(folder, newName(), matrix, counts);
  const sharded = await distributedKmeans(shards, { ...options, labelFolder: newPath() });
  expectSameFit(sharded, kmeans(matrix, options));
  return sharded;
}

describe('from given centres it is kmeans', () => {
  test.each(Object.keys(STRATEGIES))('with %s, also on a shard of fewer than k rows', (algorithm) =>
    expectAsOneProcess(data, [700, 3, 5297], { k: 20, init: rowsOf(data, 20), algorithm }),
  );

  test.each([{ tolerance: 0 }, { tolerance: 0.02 }, { maxIterations: 3 }, { maxIterations: 0 }])(
    'and stops where it does with %o',
    (stop) => {
      // Sorted, so that most of the variance lies between the shards.
      const sorted = flat(rowsOf(blobs({ rows: 900, cols: 2 })).sort((a, b) => a[0] - b[0]));
      return expectAsOneProcess(sorted, [300, 300, 300], {
        k: 7,
        init: rowsOf(sorted, 7),
        ...stop,
      });
    },
  );

  test('when it refills empty clusters among equally far rows', () => {
    const row = fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 2, maxLength: 2 });
    const centre = fc.array(fc.integer({ min: -9, max: 30 }), { minLength: 2, maxLength: 2 });
    const property = fc.asyncProperty(
      fc.array(row, { minLength: 8, maxLength: 40 }),
      fc.array(centre, { minLength: 1, maxLength: 8 }),
      fc.constantFrom('lloyd', 'kd-tree', 'tile-bounds'),
      async (rows, init, algorithm) => {
        const options = { k: init.length, init, algorithm };
        await expectAsOneProcess(flat(rows), [1, 4, rows.length - 5], options);
      },
    );
    return fc.assert(property, { numRuns: 40 });
  });

  test('where one shard is float32, one float64, and all lie far from the origin', () => {
    const rows = rowsOf(blobs({ rows: 400, cols: 3, Type: Float64Array })).map((row, i) =>
      row.map((x) => (i < 200 ? Math.fround(1e6 + 9 * x) : 1e6 + 9 * x)),
    );
    return expectAsOneProcess(flat(rows), [200, 200], { k: 5, init: rows.slice(0, 5) });
  });

  test('with a column of weights', async () => {
    const rows = rowsOf(data, 300).map((row) => row.slice(0, 2));
    const weights = rows.map((_, i) => ((7 * i) % 5) / 3);
    const lines = rows.map(([x, y], i) => [x, weights[i], y].join());
    const shards = [csv('x,w,y', ...lines.slice(0, 100)), csv('x,w,y', ...lines.slice(100))];
    const options = { k: 4, init: [...rows.slice(0, 3), [50, 50]] };
    for (const columns of [undefined, ['x', 'y']]) {
      const fit = await distributedKmeans(shards, {
        ...options,
        columns,
        weights: 'w',
        labelFolder: newPath(),
      });
      expectSameFit(fit, kmeans(rows, { ...options, weights }));
      expect(fit.columns).toEqual(['x', 'y']);
    }
  });
});

describe('k-means||', () => {
  test('seeds as well as k-means++', async () => {
    const tight = blobs({ rows: 4000, cols: 8, clusters: 25, spread: 0.05 });
    const shards = writeShards(folder, 'tight', tight, [1000, 3000]);
    let [ours, theirs] = [0, 0];
    for (let seed = 0; seed < 5; seed++) {
      ours += (await distributedKmeans(shards, { k: 25, seed, maxIterations: 0 })).inertia;
      theirs += kmeans(tight, { k: 25, seed, maxIterations: 0 }).inertia;
    }
    expect(ours).toBeLessThan(theirs);
  });

  test('follows the seed', async () => {
    const fit = async (seed) => (await distributedKmeans(files, { k: 9, seed })).centroids;
    expect(await fit(1)).toEqual(await fit(1));
    expect(await fit(1)).not.toEqual(await fit(2));
  });

  test.each([
    ['one row', [[1, 2]], [1], 1, 1],
    ['equal rows', makeRows(9, 2, () => 0.1), [4, 5], 3, 1],
    ['two distinct rows', makeRows(9, 1, (i) => i % 2), [4, 5], 4, 2],
    ['k = n', makeRows(9, 2, (i, j) => 10 ** i + j), [4, 5], 9, 9],
  ])('fits %s', async (_, rows, counts, k, used) => {
    const shards = writeShards(folder, newName(), flat(rows), counts);
    const { inertia, sizes } = await distributedKmeans(shards, { k, rounds: 1 });
    expect([inertia, sizes.length, sizes.filter(Boolean).length]).toEqual([0, k, used]);
  });
});

test('the memory budget and the threads change no bit', async () => {
  const wide = blobs({ rows: 8000, cols: 16, spread: 0.8, Type: Float64Array });
  const shards = writeShards(folder, 'wide', wide, [2000, 2000, 2000, 2000]);
  const fits = [];
  for (const options of [{}, { memory: 1.5e6 }, { memory: 0, threads: 1 }]) {
    fits.push(await distributedKmeans(shards, { k: 40, maxIterations: 12, ...options }));
  }
  for (const fit of fits) expect(answerOf(fit)).toEqual(answerOf(fits[0]));
  const [all, some, none] = fits.map(({ stats }) => stats);
  expect([all.loads, none.loads]).toEqual([4, 4 * none.exchanges]);
  expect(some.loads).toBeGreaterThan(all.loads);
  expect(some.loads).toBeLessThan(0.8 * none.loads);
  expect(all.distances).toBeLessThan(some.distances);
  expect(some.distances).toBeLessThan(none.distances);
  expect(currentEngine().heap.usedBytes).toBe(0);
});

test('traffic does not grow with the rows', async () => {
  const options = { k: 5, init: rowsOf(data, 5), maxIterations: 2, tolerance: 0 };
  const [few, many] = await Promise.all(
    [100, 3000].map(async (count) => {
      const shards = writeShards(folder, newName(), data, [count, count]);
      return (await distributedKmeans(shards, { ...options, labelFolder: newPath() })).stats;
    }),
  );
  expect(few).toMatchObject({ exchanges: 5, numbersSent: 2 * 4 * (5 * 9 + 1) });
  expect(many.numbersReceived).toBe(few.numbersReceived);
  expect(many.bytesReceived).toBeGreaterThan(2 * 3 * 16 * 5 * 9);
  expect(many.bytesReceived).toBeLessThan(1.02 * few.bytesReceived);
});

test('the model predicts, saves and loads, and progress only rises', async () => {
  const seen = [];
  const fit = await distributedKmeans(files, {
    k: 6,
    labelFolder: newPath(),
    onProgress: (it) => seen.push(it),
  });
  expect(loadModel(saveModel(fit)).predict(data)).toEqual(readLabels(fit.labelFiles));
  expect([...new Set(seen.map(({ phase }) => phase))]).toEqual([
    'reading',
    'seeding',
    'iterating',
    'done',
  ]);
  expect(seen.at(-1)).toEqual({ phase: 'done', iteration: fit.iterations, fraction: 1 });
});

describe('a checkpoint', () => {
  async function interrupt(options, at) {
    const controller = new AbortController();
    const onProgress = ({ phase, iteration }) => {
      if (phase === 'iterating' && iteration === at) controller.abort('enough');
    };
    const fit = distributedKmeans(files, { ...options, onProgress, signal: controller.signal });
    await expect(fit).rejects.toBe('enough');
    expect(currentEngine().heap.usedBytes).toBe(0);
  }

  test('lets a fit go on to the same end, and is then removed', async () => {
    const whole = await distributedKmeans(files, { k: 15 });
    for (const at of [1, 4, whole.iterations]) {
      const options = { k: 15, checkpoint: newPath() };
      await interrupt(options, at);
      const resumed = await distributedKmeans(files, options);
      expect(answerOf(resumed)).toEqual(answerOf(whole));
      expect(resumed.stats.exchanges).toBeLessThanOrEqual(whole.iterations - at + 5);
      expect(fs.existsSync(options.checkpoint)).toBe(false);
    }
  });

  test('of another fit, or any other file, is refused and kept', async () => {
    const options = { k: 15, checkpoint: newPath() };
    await interrupt(options, 2);
    await expectRefusal(
      distributedKmeans(files, { ...options, seed: 1 }),
      /other shards or options/,
    );
    await expectRefusal(distributedKmeans(files.slice(1), options), /other shards or options/);
    const checkpoint = csv('mine');
    await expectRefusal(distributedKmeans(files, { k: 2, checkpoint }), /is not a checkpoint/);
    expect(fs.readFileSync(checkpoint, 'utf8')).toBe('mine');
  });
});

describe('labels', () => {
  test('have a line for each row of the file, with -1 for a dropped one', async () => {
    const shards = [csv('a,b', ',1', '0,0', '9,', '9,9'), csv('a,b', '0,1', '5,')];
    const init = [
      [0, 0],
      [9, 9],
    ];
    const fit = await distributedKmeans(shards, {
      k: 2,
      init,
      missing: 'drop',
      labelFolder: newPath(),
    });
    expect([...readLabels(fit.labelFiles)]).toEqual([-1, 0, -1, 1, 0, -1]);
    expect(fit.notes[0]).toMatch(/\.csv: Dropped 2 rows/);
  });

  test.each(['reading', 'iterating'])('never replace a file that is there by %s', async (when) => {
    const labelFolder = newPath();
    const put = () => writeIn(labelFolder, 'blobs-1.npy.labels.csv', 'mine');
    const phases = new Set();
    const onProgress = ({ phase }) => phases.add(phase) && phase === when && put();
    await expectRefusal(
      distributedKmeans(files, { k: 2, labelFolder, onProgress }),
      /exists already/,
    );
    expect([...phases].at(-1)).toBe(when);
    expect(fs.readFileSync(path.join(labelFolder, 'blobs-1.npy.labels.csv'), 'utf8')).toBe('mine');
    expect(fs.readdirSync(labelFolder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });
});

test('a shard that changes during the fit is an error', async () => {
  const shards = writeShards(folder, 'changing', data, [100, 100]);
  const onProgress = ({ phase }) => phase === 'iterating' && fs.copyFileSync(shards[0], shards[1]);
  await expectRefusal(
    distributedKmeans(shards, { k: 3, onProgress }),
    /changing-1.npy changed during/,
  );
});

const good = csv('x,y', '1.5,2', '3,4.5');

test.each(
  [
    [good, {}, 'INVALID_DATA', /files must be an array/],
    [[], {}, 'INVALID_DATA', /no shards/],
    [[good, 5], {}, 'INVALID_DATA', /5 at index 1/],
    [[good, newPath()], {}, 'INVALID_FILE', /^Shard .*case\d+: .*no such file/],
    [[folder], {}, 'INVALID_FILE', /not a regular file/],
    [[csv('')], {}, 'INVALID_FILE', /^Shard /],
    [[csv('x,y', '1,2', '3,', '5,6')], {}, 'INVALID_FILE', /^Shard .*Line 3/],
    [[good, csv('x', '1.5')], {}, 'WRONG_WIDTH', /has 1 columns of numbers, but .* has 2/],
    [[good, csv('y,x', '1.5,2')], {}, 'INVALID_DATA', /column "y" where .* has "x"/],
    [[writeIn(folder, 'a.svm', '1 3:2')], {}, 'UNSUPPORTED_INPUT', /sparse rows/],
    [[csv('x', '1e-200', '3e-200')], {}, 'OUT_OF_RANGE', /too small/],
    [[good, good], { k: 5 }, 'TOO_FEW_ROWS', /only 4 rows/],
    [[good], { init: [[1], [2]] }, 'INVALID_OPTION', /2 centres of 2 columns/],
    [
      [good],
      {
        init: [
          [1, NaN],
          [2, 2],
        ],
      },
      'INVALID_VALUE',
      /init has NaN/,
    ],
    [[good], { weights: [1, 2] }, 'INVALID_OPTION', /name of a column/],
    [[good], { missing: 'mean' }, 'INVALID_OPTION', /missing/],
    [[good], { checkpoints: 'a' }, 'UNKNOWN_OPTION', /"checkpoint"/],
    [[good, good], { labelFolder: newPath() }, 'INVALID_OPTION', /would both go to/],
  ].map(([shards, options, code, message]) => [message, shards, options, code]),
)('bad input is refused with %s', async (message, shards, options, code) => {
  await expectRefusal(distributedKmeans(shards, { k: 2, ...options }), message, code);
  expect(currentEngine().heap.usedBytes).toBe(0);
});

test.each([
  ['import', (name) => import(name)],
  ['require', createRequire(import.meta.url)],
])('centroidal/distributed loads by %s, and its models suit the main entry', async (_, load) => {
  const fit = await (await load('centroidal/distributed')).distributedKmeans([good], { k: 1 });
  expect((await load('centroidal')).saveModel(fit)).toContain('[[2.25,3.25]]');
});

test('an outlier does not end the fit early, and is warned of', async () => {
  const line = flat([...Array.from({ length: 100 }, (_, i) => [i]), [99_999]]);
  const fit = await expectAsOneProcess(line, [40, 61], { k: 3, init: [0, 1, 99_999] });
  expect(fit.inertia).toBe(20_825);
  expect(fit.warnings).toMatchObject([{ code: 'OUTLIER_CLUSTERS' }]);
});
