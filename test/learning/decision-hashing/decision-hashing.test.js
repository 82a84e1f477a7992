import fc from 'fast-check';
import { afterEach, describe, expect, test } from 'vitest';
import { describeData } from '../../../bindings/core/data/either-form.ts';
import { chooseHash, countShards } from '../../../bindings/learning/decision-hashing/fit.ts';
import { stateOf } from '../../../bindings/learning/decision-hashing/model.ts';
import { loadLabelledRows } from '../../../bindings/learning/decision-hashing/rows.ts';
import { countStep, sampleStep } from '../../../bindings/learning/decision-hashing/steps.ts';
import { loadModel, randomDecisionHashing, saveModel } from '../../../bindings/index.ts';
import { currentEngine } from '../../../bindings/core/runtime/engine.ts';
import { checkOptions } from '../../../bindings/core/runtime/options.ts';
import { shardsInMemory } from '../../../bindings/core/runtime/shards.ts';
import { countBuckets, probabilitiesOf } from '../../reference/decision-hashing.js';
import { hashToBuckets } from '../../support/decision-hashing.js';
import { blobs, makeRows, randomRows } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { toCsr } from '../../support/sparse.js';

const KINDS = ['planes', 'simhash'];
const quadrant = ([x, y]) => 2 * Number(x > 0) + Number(y > 0);

function fit(rows, options) {
  return randomDecisionHashing(rows, { labels: rows.map(quadrant), ...options });
}

/** Runs `work` on shards of `[rows, labels]`, passing messages and results as a wire would. */
function onShards(parts, kind, cols, work) {
  return inScope(function* (scope) {
    const loaded = [];
    for (const [rows, labels] of parts) {
      loaded.push(yield* loadLabelledRows(scope, describeData(rows, 'data', cols), labels, kind));
    }
    const shards = shardsInMemory(scope, loaded);
    function* each(step, messageFor) {
      const sent = (shard) => checkOptions('step', structuredClone(messageFor(shard)), step.rules);
      return structuredClone(yield* shards.each(step, sent));
    }
    return yield* work(scope, { count: shards.count, each });
  });
}

afterEach(() => expect(currentEngine().heap.usedBytes).toBe(0));

describe.each(KINDS)('with %s', (hash) => {
  // The first four have a slot for every bucket, and the others an index.
  test.each([
    [1, 1, 1],
    [7, 2, 4],
    [403, 3, 6],
    [400, 9, 4],
    [60, 4, 7],
    [61, 5, 12],
    [30, 30, 20],
  ])('%i rows of %i classes, %i bits: as the twin', (count, width, bitsPerMask) => {
    const rows = randomRows(count + 40, 6);
    const labels = Array.from({ length: count }, (_, i) => (i * i + (i >> 1)) % width);
    const model = fit(rows.slice(0, count), { labels, hash, masks: 5, bitsPerMask });
    const state = stateOf(model);
    const buckets = hashToBuckets(rows, state.hash);
    const table = countBuckets(buckets.slice(0, count), labels, model.classes);
    const inUse = [...table.keys()].sort((a, b) => a - b);
    expect([...state.buckets]).toEqual(inUse);
    expect([...state.counts]).toEqual(inUse.flatMap((bucket) => table.get(bucket)));
    const expected = buckets.map((own) => probabilitiesOf(own, table, model.sizes));
    const { data, cols } = model.probabilities(rows);
    expectClose(data, expected.flat());
    model.predict(rows).forEach((label, i) => {
      const own = data.subarray(i * cols, (i + 1) * cols);
      expect(own.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
      expect(label).toBe(model.classes[own.indexOf(Math.max(...own))]);
    });
  });

  test('it classifies new rows about four centres', () => {
    const centres = randomRows(4, 24, 9);
    const rows = randomRows(2500, 24).map((row, i) => row.map((x, j) => x + centres[i % 4][j]));
    const labels = rows.map((_, i) => i % 4);
    const model = fit(rows.slice(500), { labels: labels.slice(500), hash });
    const right = model.predict(rows.slice(0, 500)).filter((label, i) => label === labels[i]);
    expect(right.length).toBeGreaterThan(460);
  });

  // Some shards are float32 and some float64, and most lack some classes.
  const rows = randomRows(1300, 5).map((row, i) => (i < 700 ? row.map(Math.fround) : row));
  const labels = rows.map((row, i) => (i > 1200 ? 'late' : quadrant(row) - Math.floor(i / 500)));
  const splits = fc
    .array(fc.integer({ min: 0, max: rows.length }), { maxLength: 5 })
    .map((cuts) => [0, ...cuts.sort((a, b) => a - b)])
    .map((cuts) => cuts.map((cut, i) => [rows, labels].map((all) => all.slice(cut, cuts[i + 1]))));
  const runs = { seed: 1, numRuns: 15 };

  test('any split into shards gives the model of one pass', () => {
    const check = (parts, bitsPerMask) => {
      const options = { masks: 6, bitsPerMask, seed: 4 };
      const state = onShards(parts, hash, 5, function* (scope, shards) {
        return yield* countShards(scope, shards, yield* chooseHash(scope, shards, options));
      });
      expect(state).toEqual(stateOf(fit(rows, { labels, hash, ...options })));
    };
    fc.assert(fc.property(splits, fc.constantFrom(undefined, 2, 7, 13), check), runs);
    const empty = [[], []];
    check([empty, [rows, labels], empty]);
  });

  test('batches and merged models, in any order, give the counts of one pass', () => {
    const like = fit(rows, { labels, hash, masks: 6 });
    const check = (parts, turn) => {
      const filled = parts.filter(([batch]) => batch.length > 0).reverse();
      const [first, ...rest] = [...filled.splice(turn % filled.length), ...filled];
      const [batched, merged] = [0, 1].map(() => fit(first[0], { labels: first[1], like }));
      for (const [batch, labels] of rest) {
        batched.partialFit(batch, { labels });
        merged.merge(loadModel(saveModel(fit(batch, { labels, like }))));
      }
      expect(saveModel(batched.partialFit([], { labels: [] }))).toBe(saveModel(like));
      expect(saveModel(merged)).toBe(saveModel(like));
    };
    fc.assert(fc.property(splits, fc.nat(), check), runs);
  });

  test.each([5, 14])('blocks, threads and .async change no bit (%i bits)', async (bitsPerMask) => {
    const data = blobs({ rows: 9000, cols: 4 });
    const labels = Int32Array.from({ length: data.rows }, (_, i) => i % 3);
    const options = { labels, hash, masks: 300, bitsPerMask };
    const one = randomDecisionHashing(data, { ...options, threads: 1 });
    const many = await randomDecisionHashing.async(data, { ...options, threads: 3 });
    const part = (from, to) => ({
      data: data.data.subarray(4 * from, 4 * to),
      shape: [to - from, 4],
    });
    const batched = randomDecisionHashing(part(0, 3000), {
      labels: labels.slice(0, 3000),
      like: one,
    });
    await Promise.all(
      [3000, 6000].map((from) =>
        batched.partialFit.async(part(from, from + 3000), { labels: labels.slice(0, 3000) }),
      ),
    );
    const same = (a, b) => a.length === b.length && a.every((value, i) => value === b[i]);
    for (const field of ['buckets', 'counts']) {
      expect(same(stateOf(many)[field], stateOf(one)[field])).toBe(true);
      expect(same(stateOf(batched)[field], stateOf(one)[field])).toBe(true);
    }
    const all = await many.probabilities.async(data, { threads: 3 });
    const last = one.probabilities(part(6000, 9000), { threads: 1 });
    expect(same(all.data.subarray(18000), last.data)).toBe(true);
  });

  test.each([
    ['one row', [[1, 2]]],
    ['one column', [[1], [-2], [3]]],
    ['equal rows', makeRows(20, 3, () => 0.1)],
    ['zeros', makeRows(20, 3, () => 0)],
  ])('it takes %s', (_, data) => {
    const model = fit(data, { hash, labels: data.map((row) => (row[0] < 0 ? 8 : -3)) });
    expect(loadModel(saveModel(model)).predict(data)[0]).toBe(-3);
    expect(model.predict([])).toEqual(new Int32Array(0));
  });
});

test('sampled thresholds separate rows that planes through zero cannot', () => {
  const rows = randomRows(400, 2).map((row) => row.map((x) => 1.7e12 + Math.round(50 * x)));
  const labels = rows.map(([x, y]) => (x + y > 3.4e12 ? 'high' : 'low'));
  const right = (options) =>
    fit(rows, { labels, ...options })
      .predict(rows)
      .filter((label, i) => label === labels[i]).length;
  expect(right({})).toBeGreaterThan(380);
  expect(right({ thresholds: 'zero', planeSize: 1 })).toBeLessThan(240);
});

test('sparse rows get SimHash, whose model takes either form', () => {
  const rows = randomRows(50, 8).map((row) => row.map(Math.round));
  const model = randomDecisionHashing(toCsr(rows), { labels: rows.map(quadrant) });
  expect(saveModel(model)).toBe(saveModel(fit(rows, { hash: 'simhash' })));
  expect(model.probabilities(rows)).toEqual(model.probabilities(toCsr(rows)));
  const wide = {
    data: [1, 1],
    indices: [0, 2 ** 31 - 2],
    indptr: [0, 1, 2],
    shape: [2, 2 ** 31 - 1],
  };
  expect(randomDecisionHashing(wide, { labels: ['a', 'b'] }).predict(wide)).toEqual(['a', 'b']);
});

test('labels come back as they were given', () => {
  const rows = [[0], [10], [20], [30]];
  const model = fit(rows, { labels: ['1', 1, 0.5, -0] });
  expect(model).toMatchObject({ classes: [0, 0.5, 1, '1'], sizes: [1, 1, 1, 1], rowsSeen: 4 });
  expect(loadModel(saveModel(model)).predict(rows)).toEqual(['1', 1, 0.5, 0]);
  const labels = BigInt64Array.of(7n, 7n, -2n, -2n);
  expect(fit(rows, { labels }).predict(rows)).toEqual(Int32Array.of(7, 7, -2, -2));
});

test('.async copies its input at once, and a failed batch changes nothing', async () => {
  const rows = randomRows(200, 3);
  const labels = rows.map(quadrant);
  const expected = saveModel(fit(rows));
  const pending = randomDecisionHashing.async(rows, { labels });
  labels.fill(0);
  rows[0].fill(9);
  const model = await pending;
  const controller = new AbortController();
  const onProgress = ({ phase }) => phase === 'done' && controller.abort('enough');
  const options = { labels, onProgress, signal: controller.signal };
  await expect(model.partialFit.async(rows, options)).rejects.toBe('enough');
  expect(saveModel(model)).toBe(expected);
});

test('a batch that is overtaken by another is still counted once', () => {
  const model = fit([[1, 1]]);
  const onProgress = ({ phase }) => phase === 'done' && model.partialFit([[2, 2]], { labels: [5] });
  expect(model.partialFit([[3, 3]], { labels: [4], onProgress }).sizes).toEqual([1, 1, 1]);
});

test('bad input is named', () => {
  const rows = randomRows(20, 4);
  const model = fit(rows);
  for (const [options, code, message] of [
    [{ labels: undefined }, 'INVALID_OPTION', /labels.*missing/],
    [{ labels: [1, 2] }, 'INVALID_DATA', /expected 20/],
    [{ labels: rows.map(() => NaN) }, 'INVALID_VALUE', /row 0/],
    [{ labels: rows.map(() => 2n ** 60n) }, 'INVALID_VALUE', /as a string/],
    [{ labels: rows.map((_, i) => (i ? 1 : 1n)) }, 'INVALID_VALUE', /bigint/],
    [{ weights: rows.map(() => 1) }, 'UNKNOWN_OPTION', /weights/],
    [{ planeSize: 5 }, 'INVALID_OPTION', /planeSize.*1 to 4/],
    [{ masks: 1, bitsPerMask: 2, planeSize: 1 }, 'INVALID_OPTION', /planeSize.*2 to 4/],
    [{ masks: 100, bitsPerMask: 24 }, 'INVALID_OPTION', /at most 22/],
    [{ mixer: 'plain' }, 'INVALID_OPTION', /mixer/],
    [{ hash: 'simhash', thresholds: 'zero' }, 'INVALID_OPTION', /thresholds/],
    [{ like: model, seed: 0 }, 'INVALID_OPTION', /seed.*like/],
    [{ like: { ...model } }, 'INVALID_OPTION', /like/],
    [{ like: fit([[1, 2]]) }, 'WRONG_WIDTH', /expected 2/],
  ]) {
    expectError(() => fit(rows, options), code, message);
  }
  for (const hash of KINDS) {
    const broken = rows.with(7, [1, 2, NaN, 4]);
    expectError(() => fit(broken, { hash }), 'INVALID_VALUE', /row 7, column 2/);
    expectError(() => fit(rows, { hash }).predict(broken), 'INVALID_VALUE', /row 7, column 2/);
  }
  expectError(() => model.predict(toCsr(rows)), 'UNSUPPORTED_INPUT', /simhash/);
  expectError(() => model.merge({}), 'INVALID_MODEL', /needs a model/);
  expectError(() => model.merge(fit(rows, { seed: 1 })), 'INVALID_MODEL', /differ in seed/);
  expectError(() => model.merge(fit(rows.slice(1))), 'INVALID_MODEL', /differ in thresholds/);
});

test('a table that cannot fit, and counts that would overflow, are refused', () => {
  const rows = randomRows(20000, 9);
  const options = { labels: rows.map((_, i) => i), bitsPerMask: 20 };
  expectError(() => fit(rows, options), 'OUT_OF_MEMORY', /bytes.*smaller bitsPerMask/);
  const model = fit([[1, 1]]);
  for (let i = 0; i < 31; i++) model.merge(model);
  expect([...model.probabilities([[1, 1]]).data, model.rowsSeen]).toEqual([1, 2 ** 31]);
  expectError(() => model.merge(model), 'INVALID_DATA', /4294967295 rows/);
});

test('a shard refuses a message that does not fit it', () => {
  const { hash } = stateOf(fit([[1, 2]]));
  const send = (step, message, kind = 'planes') =>
    onShards([[[[1, 2]], [0]]], kind, 2, (_, shards) => shards.each(step, () => message));
  for (const call of [
    () => send(sampleStep, { picks: Uint32Array.of(1) }),
    () => send(sampleStep, { picks: Uint32Array.of(0) }, 'simhash'),
    () => send(countStep, hash, 'simhash'),
    () => send(countStep, { ...hash, cols: 3 }),
    () => send(countStep, { ...hash, masks: 31 }),
    () => send(countStep, { ...hash, planeSize: 3 }),
  ]) {
    expectError(call, 'INVALID_DATA', /does not fit this shard/);
  }
});

test.each(KINDS)('a damaged model with %s is refused', (hash) => {
  const saved = JSON.parse(saveModel(fit(randomRows(30, 3), { hash, masks: 3 })));
  const { buckets, counts, classes, sizes } = saved;
  const changes = [
    ...Object.keys(saved)
      .slice(3)
      .flatMap((name) => [null, 'x', 0.5, [null]].map((value) => ({ [name]: value }))),
    { masks: 2 },
    { masks: 4 },
    { bitsPerMask: 24 },
    { planeSize: 4 },
    { thresholds: [...saved.thresholds, 0] },
    { classes: classes.toReversed() },
    { classes: classes.with(1, classes[0]) },
    { classes: [], sizes: [], counts: [], buckets: [] },
    { sizes: sizes.with(0, sizes[0] + 1) },
    { buckets: buckets.with(1, buckets[0]) },
    { buckets: buckets.with(-1, 2 ** 31) },
    { counts: counts.slice(1) },
    { counts: counts.with(0, counts[0] + 2 ** 32) },
  ];
  for (const change of changes) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...change })),
      'INVALID_MODEL',
      /damaged/,
    );
  }
});
