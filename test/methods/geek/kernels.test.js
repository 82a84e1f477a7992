import { describe, expect, test } from 'vitest';
import { IdLists } from '../../../bindings/generated/structs.ts';
import { encode } from '../../../bindings/methods/geek/coding.ts';
import {
  emptyLists,
  joinLists,
  readLists,
  storeLists,
} from '../../../bindings/methods/geek/lists.ts';
import { drawSigning, signing } from '../../../bindings/methods/geek/minhash.ts';
import { matchRows, mergeModes, tallyGroups } from '../../../bindings/methods/geek/modes.ts';
import { geekRules } from '../../../bindings/methods/geek/options.ts';
import { describeGeekData } from '../../../bindings/methods/geek/rows.ts';
import { fillBuckets } from '../../../bindings/methods/geek/seeds.ts';
import { removeDuplicates, voteInRounds } from '../../../bindings/methods/geek/silk.ts';
import { openSpace } from '../../../bindings/methods/geek/space.ts';
import { TableSorter } from '../../../bindings/methods/geek/tables.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { checkOptions } from '../../../bindings/core/runtime/options.ts';
import { shardsInMemory } from '../../../bindings/core/runtime/shards.ts';
import {
  keyOf,
  modeOf,
  nearestMode,
  signatureOf,
  silkRound,
  sketchOf,
} from '../../reference/geek.js';
import { listsOf, setsAsCsr } from '../../support/geek.js';
import { makeRows, randomRows, rowsOf } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

const random = new Random(1);
const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const arraysOf = ({ starts, ids }) =>
  range(starts.length - 1).map((i) => [...ids.subarray(starts[i], starts[i + 1])]);
const asSets = (lists) => lists.map((list) => list.toSorted((a, b) => a - b).join()).sort();

function storeCodes(scope, rows) {
  return {
    values: scope.arrayOf(Uint32Array, rows.flat()),
    rows: rows.length,
    cols: rows[0].length,
  };
}

function codesOf(data, coding) {
  return inScope(function* (scope) {
    const held = yield* describeGeekData(data, {}).load(scope);
    const { values, rows, cols } = yield* encode(scope, held, coding);
    return rowsOf({ data: values.load(), rows, cols });
  });
}

function* spaceOf(scope, data, options) {
  const given = checkOptions('geek', options, geekRules());
  const shards = shardsInMemory(scope, [yield* describeGeekData(data, given).load(scope)]);
  return yield* openSpace(scope, shards, given, new Random(5));
}

function vote(buckets, functions, voting) {
  return inScope(function* (scope) {
    const stored = yield* storeLists(scope, listsOf(buckets));
    return arraysOf(yield* joinLists(yield* voteInRounds(scope, stored, functions, voting)));
  });
}

describe('MinHash', () => {
  test.each([
    [1, 1],
    [5, 3],
    [4, 4],
    [11, 3],
  ])('%i tables of %i, on lists and on rows', (tables, length) => {
    const functions = drawSigning(random, tables, length);
    const lists = [1, 3, 4, 5, 511, 512, 513].map((size) => [...random.distinct(size, 1e6)]);
    for (const width of [0, 1, 7, 515]) {
      const given = width ? makeRows(3, width, () => random.below(3)) : lists;
      const keys = inScope(function* (scope) {
        const { fields } = yield* storeLists(scope, listsOf(given));
        const stored = scope.struct(IdLists, { ...fields, starts: width ? 0 : fields.starts });
        const keys = scope.array(BigUint64Array, tables * given.length);
        yield signing(scope, stored, functions, keys, width);
        return [...keys.load()];
      });
      const keyIn = (table) => (list) => keyOf(signatureOf(list, functions, table, width > 0));
      expect(keys).toEqual(range(tables).flatMap((table) => given.map(keyIn(table))));
    }
  });

  test('two buckets meet with probability Jaccard^K', () => {
    const found = range(20).flatMap(() =>
      vote([range(100), range(100, 50)], drawSigning(random, 500, 2), {
        rows: 150,
        leastBuckets: 2,
        leastIds: 1,
      }),
    );
    expect(Math.abs(found.length / 10_000 - 1 / 9)).toBeLessThan(0.01);
    expect(new Set(asSets(found))).toEqual(new Set([range(50, 50).join()]));
  });
});

describe('DOPH', () => {
  const sets = [0, 1, 2, 30, 700].map((size) => [...random.distinct(size, 2 ** 31 - 1)]);

  test.each([1, 2, 3, 4, 5, 400, 1023])('sketches of %i', (sketchSize) => {
    const salt = random.bits();
    const expected = sets.map((set) => sketchOf(set, sketchSize, salt));
    expect(codesOf(setsAsCsr(sets, 2 ** 31 - 1), { sketchSize, salt })).toEqual(expected);
  });

  test('sets agree in a share of places that is their Jaccard similarity', () => {
    const pair = setsAsCsr([range(100), range(100, 50)]);
    const agreeing = range(300).flatMap(() => {
      const [a, b] = codesOf(pair, { sketchSize: 400, salt: random.bits() });
      return a.filter((code, j) => code === b[j]);
    });
    expect(Math.abs(agreeing.length / 300 / 400 - 1 / 3)).toBeLessThan(0.006);
  });
});

describe('buckets', () => {
  test.each([
    [10, 1, 1],
    [103, 5, 10],
    [4100, 33, 7],
  ])('%i x %i dense rows: each table is %i equal runs by projection', (rows, cols, buckets) => {
    const data = randomRows(rows, cols).map((row) => row.map((value) => value + 1e9));
    const lists = inScope(function* (scope) {
      const space = yield* spaceOf(scope, data, { buckets, tables: 3 });
      return arraysOf(
        readLists(scope, yield* fillBuckets(scope, space, space.drawTables(1), 0, 3)),
      );
    });
    const draws = new Random(5);
    expect(lists).toHaveLength(3 * buckets);
    for (const table of range(3)) {
      const runs = lists.slice(table * buckets, (table + 1) * buckets);
      expect(runs.flat().sort((a, b) => a - b)).toEqual(range(rows));
      expect(runs.every(({ length }) => Math.abs(length - rows / buckets) < 1)).toBe(true);
      const direction = range(cols).map(() => draws.normal());
      const along = runs
        .flat()
        .map((i) => data[i].reduce((sum, x, j) => sum + (x - 1e9) * direction[j], 0));
      expect(along.filter((value, i) => value < along[i - 1] - 1e-4)).toEqual([]);
    }
  });

  test.each([1, 40, 2 ** 18 + 3])('%i rows are grouped by all 64 bits of their keys', (count) => {
    const words = [0, 1, 2 ** 31];
    const keys = Uint32Array.from({ length: 2 * count }, () => words[random.below(3)]);
    const runs = inScope(function* (scope) {
      const sorter = new TableSorter(scope, 1, count);
      const lists = emptyLists(scope, count, count);
      yield* sorter.load(0, 0, keys);
      yield* sorter.sort(1);
      yield* sorter.cutByKey(0, 2, lists);
      return arraysOf(readLists(scope, lists));
    });
    const all = range(count);
    const expected = words.flatMap((high) =>
      words.map((low) => all.filter((i) => keys[2 * i] === low && keys[2 * i + 1] === high)),
    );
    expect(runs.map(String)).toEqual(expected.filter(({ length }) => length > 1).map(String));
  });

  test.each([1, 3, 10, 500])(
    'a number is cut into one of %i levels by how many are smaller',
    (levels) => {
      const values = range(200).map((i) => (i % 9 ? Math.max(random.below(60) - 30, -0) : null));
      const data = values.map((value) => ({ value }));
      const { coding } = inScope((scope) => spaceOf(scope, data, { levels }));
      const present = values.filter((value) => value !== null);
      const levelOf = (value) =>
        value === null
          ? -1
          : Math.floor((levels * present.filter((it) => it < value).length) / present.length);
      const ranks = (list) => list.map((it) => new Set(list.filter((other) => other < it)).size);
      expect(ranks(codesOf(data, coding).flat())).toEqual(ranks(values.map(levelOf)));
    },
  );
});

describe('SILK', () => {
  test('a bin yields the ids in more than half of its buckets', () => {
    const buckets = [
      [1, 2, 4],
      [1, 2, 4, 5],
      [1, 2, 5],
      [1, 4, 6],
    ];
    const draws = range(50).map(() => drawSigning(random, 1, 1));
    const functions = draws.find(
      (it) => new Set(buckets.map((bucket) => signatureOf(bucket, it, 0)[0])).size === 1,
    );
    const voting = { rows: 7, leastBuckets: 2, leastIds: 3 };
    expect(asSets(vote(buckets, functions, voting))).toEqual(['1,2,4']);
    expect(vote(buckets, functions, { ...voting, leastIds: 4 })).toEqual([]);
  });

  test.each([255, 256, 600])('a bin may have %i buckets', (count) => {
    const kept = vote(Array(count).fill([0, 1, 5]), drawSigning(random, 2, 1), {
      rows: 6,
      leastBuckets: 2,
      leastIds: 1,
    });
    expect(asSets(kept)).toEqual(['0,1,5', '0,1,5']);
  });

  test('the last round turns A, A, B into A, B', () => {
    const [a, b] = [range(10), range(12, 10)];
    const kept = inScope((scope) =>
      removeDuplicates(scope, [listsOf([a]), listsOf([a, b])], random, 3, {
        rows: 22,
        leastIds: 10,
      }),
    );
    expect(asSets(arraysOf(kept))).toEqual(asSets([a, b]));
  });

  test.each([
    [200, 12, 7],
    [600, 1000, 1],
  ])('%i buckets of %i, in %i rounds', (count, size, rounds) => {
    const buckets = range(count).map((i) =>
      range(size, (i % 20) * size).filter(() => random.below(6)),
    );
    const functions = drawSigning(random, rounds, 2);
    const expected = range(rounds).flatMap((round) => silkRound(buckets, functions, round, 2, 9));
    const groups = vote(buckets, functions, { rows: 20 * size, leastBuckets: 2, leastIds: 9 });
    expect(groups.length).toBeGreaterThan(19);
    expect(asSets(groups)).toEqual(asSets(expected));
  });
});

describe('modes', () => {
  test.each([
    [3, 2],
    [70, 2 ** 32],
    [3000, 5],
  ])('of %i columns below %i, counted in two shards', (cols, limit) => {
    const rows = makeRows(200, cols, () => random.below(limit));
    const groups = [1, 2, 3, 64, 65, 200, 200, 200, 7].map((size) => [
      ...random.distinct(size, 200),
    ]);
    const modes = inScope(function* (scope) {
      const parts = [];
      for (const shard of [0, 1]) {
        const own = yield* storeLists(
          scope,
          listsOf(groups.map((ids) => ids.filter((id) => id % 2 === shard))),
        );
        parts.push(yield* tallyGroups(scope, storeCodes(scope, rows), own));
      }
      return yield* mergeModes(scope, parts);
    });
    expect(modes.join()).toBe(groups.map((ids) => modeOf(ids.map((id) => rows[id]))).join());
  });

  test.each([
    [3, 1],
    [254, 9],
    [255, 9],
    [3, 256],
    [65534, 5],
    [65535, 5],
    [2 ** 32 - 1, 6],
  ])('the nearest, for codes up to %i in %i columns', (largest, cols) => {
    const own = [0, 1, largest];
    const any = [...own, 255, 256, 257, 65535, 65536, 2 ** 32 - 1];
    for (const k of [1, 15, 16, 17, 33, 63, 64, 65, 130]) {
      const modes = makeRows(k, cols, () => own[random.below(3)]);
      const rows = [...makeRows(20, cols, () => any[random.below(any.length)]), modes.at(-1)];
      const found = inScope(function* (scope) {
        const { labels, costs } = yield* matchRows(
          scope,
          storeCodes(scope, rows),
          Uint32Array.from(modes.flat()),
        );
        const distances = costs.load();
        return Array.from(labels.load(), (label, i) => [label, distances[i]]);
      });
      expect(found).toEqual(rows.map((row) => nearestMode(row, modes)));
    }
  });
});
