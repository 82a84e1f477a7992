import { describe, expect, test } from 'vitest';
import { checkedShards } from '../../../bindings/edge/distributed/decision/checked-shards.ts';
import {
  distributedGeek,
  distributedRandomDecisionHashing,
} from '../../../bindings/edge/distributed/index.ts';
import { chooseHash, countShards } from '../../../bindings/learning/decision-hashing/fit.ts';
import { geek, randomDecisionHashing, saveModel } from '../../../bindings/index.ts';
import { readSvmlight } from '../../../bindings/edge/io/index.ts';
import { expectRefusal } from '../../support/files.js';
import { expectSameGeek } from '../../support/sharded-geek.js';
import { farBlobs, mixedRecords, noisySets } from '../../support/geek.js';
import { rowsOf } from '../../support/generate.js';
import { temporaryFolder, writeIn } from '../../support/process.js';
import { readLabels, svmlightLine, writeLines, writeShards } from '../../support/shards.js';

const folder = temporaryFolder();
let made = 0;
const newFolder = () => `${folder}/labels-${made++}`;
const split = (header, rows, counts) => writeLines(folder, `${made++}.csv`, header, rows, counts);

const COUNTS = [250, 2, 348];
const dense = farBlobs({ clusters: 12, each: 50, cols: 5 });
const denseFiles = writeShards(folder, 'dense', dense, COUNTS);
const numbers = rowsOf(dense);

// Only the last shard has id 0, and the first is the widest.
const lines = noisySets({ clusters: 12, each: 50 }).map((set, i) => svmlightLine(i % 3, set));
lines[0] += ' 7000:1';
lines[599] += ' 0:1';
const sparse = readSvmlight(lines.join('\n'));
const sparseFiles = writeLines(folder, 'sets.svm', '', lines, COUNTS);

async function expectGeek(files, data, options, own) {
  const result = await distributedGeek(files, { ...options, ...own, labelFolder: newFolder() });
  expectSameGeek(result, geek(data, options));
  return result;
}

describe('distributedGeek', () => {
  test.each([{}, { passes: 3, partitions: 2, seed: 5 }])('equals geek with %j', async (options) => {
    const result = await expectGeek(denseFiles, dense, options);
    expect(result.kind).toBe('dense');
    // Centres were dropped, so the labels of the first assignment would be wrong.
    expect(result.sizes.length).toBeLessThan(result.stats.seeds);
    expect(result.stats.loads).toBe(3);
  });

  test('sets get the ids of the whole, and only shards that lack id 0 are read again', async () => {
    const { kind, columns, stats } = await expectGeek(sparseFiles, sparse, { passes: 2 });
    expect([kind, columns[0], columns.length, stats.loads]).toEqual(['sets', '0', 7001, 5]);
  });

  test('records agree on columns that a shard would type otherwise or leave out', async () => {
    const records = mixedRecords({ clusters: 12, each: 50 }).map((record, i) => ({
      ...record,
      isNew: String(record.isNew),
      code: i < 250 ? String(i % 12) : `c${i % 12}`,
      late: i < 252 ? null : i % 12,
    }));
    const files = split(`${Object.keys(records[0])}`, records.map(Object.values), COUNTS);
    const result = await expectGeek(files, records, { passes: 2 });
    expect(result).toMatchObject({ kind: 'records', leftOut: [] });
    expect(result.categorical).toEqual(['town', 'trade', 'plan', 'isNew', 'code']);
  });

  test('a gap in one shard makes records of all, which count against the budget', async () => {
    const rows = numbers.map((row, i) => (i === 599 ? row.with(1, null) : row));
    const [files, columns] = [split('a,b,c,d,e', rows, [300, 300]), [...'abcde']];
    const given = { kind: 'records', columns };
    const found = await distributedGeek(files, { labelFolder: newFolder() });
    expectSameGeek(found, geek(rows, given));
    expect(found.stats.loads).toBe(3);
    expect((await expectGeek(files, rows, given, { memory: 20_000 })).stats.loads).toBeGreaterThan(
      3,
    );

    const dropping = { missing: 'drop', labelFolder: newFolder() };
    const asRecords = distributedGeek(files, { ...dropping, kind: 'records' });
    await expectRefusal(asRecords, /records keep/, 'INVALID_OPTION');
    const { labelFiles } = await distributedGeek(files, dropping);
    expect([...readLabels(labelFiles)]).toEqual([...geek(rows.slice(0, -1)).labels, -1]);
  });

  test('a shard that is read again gives up the room of its first form', async () => {
    // The first shard is first read as numbers. In either form a shard takes 1.2 MB.
    const rows = Array.from({ length: 6000 }, (_, i) => Array(50).fill(i % 7));
    rows[5999][1] = null;
    const files = split(`${rows[0].map((_, j) => `x${j}`)}`, rows, [3000, 3000]);
    const { stats } = await distributedGeek(files, { memory: 2.8e6 });
    expect(stats.loads).toBe(3);
  });

  test('a dense row sends back 4 bytes for each table', async () => {
    const data = farBlobs({ clusters: 4, each: 2500, cols: 2 });
    const { stats } = await distributedGeek(writeShards(folder, 'long', data, [5000, 5000]));
    expect(stats.bytesReceived / data.rows).toBeGreaterThan(160);
    expect(stats.bytesReceived / data.rows).toBeLessThan(170);
  });

  const narrow = writeShards(folder, 'narrow', { ...dense, cols: 4 }, [20]);
  const documents = writeIn(folder, 'words.txt', 'some plain words\nand more of them\n');
  test.each([
    [[denseFiles[0], ...narrow], {}, /narrow-0.npy has 4 columns/, 'WRONG_WIDTH'],
    [[denseFiles[0], sparseFiles[0]], {}, /svm has sparse rows, but/, 'INVALID_DATA'],
    [[documents], {}, /vocabulary of its own/, 'UNSUPPORTED_INPUT'],
    [sparseFiles, { kind: 'records' }, /must be records/, 'UNSUPPORTED_INPUT'],
    [denseFiles, { sketchSize: 9 }, /kind 'dense'/, 'INVALID_OPTION'],
    [denseFiles, { categorical: [0] }, /names of columns/, 'INVALID_OPTION'],
  ])('refusal %#', (files, options, message, code) =>
    expectRefusal(distributedGeek(files, options), message, code),
  );
});

describe('distributedRandomDecisionHashing', () => {
  // Most classes are numbers, and only the last shard has the one that is not.
  const labels = numbers.map((_, i) => (i > 590 ? 'other' : i % 12));
  const rows = numbers.map((row, i) => row.toSpliced(2, 0, labels[i]));
  const files = split('a,b,class,c,d,e', rows, COUNTS);
  const fit = (options, shards = files) =>
    distributedRandomDecisionHashing(shards, { classColumn: 'class', ...options });

  test.each([{}, { hash: 'simhash', seed: 2 }, { thresholds: 'zero', masks: 3 }])(
    'equals the fit on all rows with %j',
    async (options) => {
      const model = await fit(options);
      const whole = randomDecisionHashing(numbers, { labels, ...options });
      expect(saveModel(model)).toBe(saveModel(whole));
      expect(model).toMatchObject({ columns: [...'abcde'], leftOut: [], stats: { loads: 3 } });
    },
  );

  test('classes stay with their rows when some are dropped', async () => {
    const gappy = split('a,b,class,c,d,e', [rows[7].with(0, ''), ...rows], [300, 301]);
    const model = await fit({ missing: 'drop', columns: [...'abcde'] }, gappy);
    expect(saveModel(model)).toBe(saveModel(randomDecisionHashing(numbers, { labels })));
  });

  test('a binary matrix can hold the classes', async () => {
    const classes = numbers.map((_, i) => i % 12);
    const data = Float32Array.from(numbers.flatMap((row, i) => [classes[i], ...row]));
    const shards = writeShards(folder, 'classes', { data, cols: 6 }, COUNTS);
    expect(saveModel(await fit({ classColumn: 'column1' }, shards))).toBe(
      saveModel(randomDecisionHashing(dense, { labels: classes })),
    );
  });

  test('svmlight shards of different widths equal one file, also fitted apart with like', async () => {
    const whole = randomDecisionHashing(sparse, { labels: sparse.labels });
    expect(saveModel(await distributedRandomDecisionHashing(sparseFiles))).toBe(saveModel(whole));
    const columns = Array.from({ length: 7001 }, (_, j) => String(j));
    const [first, ...rest] = sparseFiles;
    const one = await distributedRandomDecisionHashing([first], { like: whole, columns });
    const other = await distributedRandomDecisionHashing(rest, { like: whole });
    expect(saveModel(one.merge(other))).toBe(saveModel(whole));
  });

  const like = randomDecisionHashing([[1], [2]], { labels: [0, 1] });
  test.each([
    [{ labels }, files, /classColumn names/, 'UNKNOWN_OPTION'],
    [{ classColumn: undefined }, denseFiles, /column of classes/, 'INVALID_OPTION'],
    [{ classColumn: 'clas' }, files, /Did you mean "class"/, 'INVALID_FILE'],
    [{}, sparseFiles, /svmlight has labels/, 'INVALID_OPTION'],
    [{}, split('x,class', ['1.5,a', '2.5,'], [2]), /Line 3 has no label/, 'INVALID_FILE'],
    [
      { classColumn: undefined },
      [writeIn(folder, 'bare.svm', '1 1:1\n2:1\n')],
      /Row 2 has no/,
      'INVALID_FILE',
    ],
    [{ like }, files, /have 5 columns; expected 1/, 'WRONG_WIDTH'],
    [{ like, masks: 2 }, files, /like gives the hash/, 'INVALID_OPTION'],
  ])('refusal %#', (options, shards, message, code) =>
    expectRefusal(fit(options, shards), message, code),
  );

  test('results that do not fit are refused before a kernel reads them', () => {
    const [buckets, counts] = [Uint32Array.of(2 ** 30), Uint32Array.of(1)];
    function shardGiving(results) {
      function* each(step) {
        yield;
        return [results[step.name.split('.')[1]]];
      }
      return checkedShards({ count: 1, nameOf: () => 'a.csv', each }, 2);
    }
    const scope = { report() {} };
    const shape = { kind: 'planes', rows: 3, cols: 2 };
    const short = shardGiving({ shape, sample: new Float64Array(5) });
    expect(() => [...chooseHash(scope, short, {})]).toThrow(/a.csv: the sample must have 6/);
    for (const count of [{}, { classes: [0], sizes: [1], buckets, counts }]) {
      const work = countShards(scope, shardGiving({ count }), { masks: 1, bitsPerMask: 4 });
      expect(() => [...work]).toThrow(/bad result for shard a.csv/);
    }
  });
});
