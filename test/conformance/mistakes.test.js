// The same mistake gets the same error code from every function and every method of a model.

import { describe, expect, test } from 'vitest';
import * as distributed from '../../bindings/edge/distributed/index.ts';
import * as io from '../../bindings/edge/io/index.ts';
import * as main from '../../bindings/index.ts';
import { FORMS, ROWS, methodCalls, optionsTakenBy, publicCalls } from '../support/calls.js';
import { temporaryFolder } from '../support/process.js';

const library = { ...main, ...io, ...distributed };
const functions = publicCalls(library, temporaryFolder());
const methods = await methodCalls(functions);

const SPARSE = FORMS.sparse;
const ONES = ROWS.map(() => 1);
const LABELS = ROWS.map((_, i) => i % 3);
const withCell = (value) => ROWS.with(7, ROWS[7].with(2, value));
const withEntry = (value) => ({ ...SPARSE, data: SPARSE.data.with(3, value) });

const readsFiles = (title) => /^(readTable|distributed\w+|federated\w+)$/.test(title);
const isMethod = (title) => title in methods;

const hasRows = (title, call) => !call.ignoresData && !title.endsWith('merge');
const inMemory = (title, call) => hasRows(title, call) && !readsFiles(title);

/**
 * A mistake in the data is made wherever `where` holds, and one in the options wherever they are
 * all taken. `accepted` lists the calls for which it is no mistake.
 */
const MISTAKES = [
  ['no data', 'INVALID_DATA', { data: null }],
  ['a number as the data', 'INVALID_DATA', { data: 5 }],
  ['ragged rows', 'INVALID_DATA', { data: ROWS.with(7, [1]) }],
  ['a shape that does not fit', 'INVALID_DATA', { data: { data: [1, 2, 3], rows: 2, cols: 2 } }],
  [
    'no rows',
    'INVALID_DATA',
    {
      data: [],
      where: (title, call) => inMemory(title, call) && !isMethod(title),
      accepted: /^(topTerms|streamingKmeans)$/,
    },
  ],
  ...[NaN, Infinity, null, '3'].map((value) => [
    `${JSON.stringify(String(value))} in a cell`,
    'INVALID_VALUE',
    { data: withCell(value), form: 'dense' },
  ]),
  ['NaN in sparse rows', 'INVALID_VALUE', { data: withEntry(NaN), form: 'sparse' }],
  [
    'a column index beyond the width',
    'INVALID_DATA',
    { data: { ...SPARSE, indices: SPARSE.indices.with(3, 99) }, form: 'sparse' },
  ],
  // Rows for a cosine are scaled before they are squared.
  [
    'a huge value',
    'OUT_OF_RANGE',
    { data: withCell(1e300), form: 'dense', accepted: /^spherical/ },
  ],
  [
    'a huge value in sparse rows',
    'OUT_OF_RANGE',
    { data: withEntry(1e300), form: 'sparse', accepted: /^spherical|Hashing|[gG]eek|topTerms/ },
  ],
  [
    'new rows of another width',
    'WRONG_WIDTH',
    {
      data: ROWS.map((row) => row.slice(0, 4)),
      where: (title, call) =>
        hasRows(title, call) && (isMethod(title) || /^(cellSearch|nystroem|topTerms)$/.test(title)),
    },
  ],
  ['a file without rows', 'INVALID_FILE', { data: [], where: readsFiles }],
  ['a ragged file', 'INVALID_FILE', { data: ROWS.with(7, [1]), where: readsFiles }],
  [
    'NaN in a file',
    'INVALID_FILE',
    { data: withCell(NaN), where: readsFiles, accepted: /^distributedGeek$/ },
  ],
  [
    'a column that a file lacks',
    'INVALID_FILE',
    { options: { columns: ['x'] }, where: readsFiles },
  ],

  ['a fractional k', 'INVALID_OPTION', { options: { k: 1.5 } }],
  ['no threads', 'INVALID_OPTION', { options: { threads: 0 } }],
  ['an unknown algorithm', 'INVALID_OPTION', { options: { algorithm: 'x' } }],
  [
    'k above the rows',
    'TOO_FEW_ROWS',
    {
      options: { k: 37 },
      // One takes k from its labels, and the other waits for more rows.
      where: (title) => !/^(learningAugmented|streamingKmeans)$/.test(title),
      besides: { features: 40 },
    },
  ],
  ['too few weights', 'INVALID_OPTION', { options: { weights: [1] } }],
  ['NaN in the weights', 'INVALID_OPTION', { options: { weights: ONES.with(2, NaN) } }],
  ['a negative weight', 'INVALID_OPTION', { options: { weights: ONES.with(2, -1) } }],
  ['too few labels', 'INVALID_DATA', { options: { labels: [0, 1, 2] }, where: inMemory }],
  [
    'NaN in the labels',
    'INVALID_VALUE',
    { options: { labels: LABELS.with(2, NaN) }, where: inMemory },
  ],
  ['an unknown init', 'INVALID_OPTION', { options: { init: 'x' } }],
  ['an empty init', 'INVALID_OPTION', { options: { init: [] } }],
  ['an init of no known form', 'INVALID_OPTION', { options: { init: {} } }],
  ['a ragged init', 'INVALID_OPTION', { options: { init: [ROWS[0], [1], ROWS[1]] } }],
  ['too few centres in init', 'INVALID_OPTION', { options: { init: ROWS.slice(0, 2) } }],
  [
    'an init of another width',
    'INVALID_OPTION',
    // A stream takes its width from init, so there the batch is at fault.
    { options: { init: [[1], [2], [3]] }, where: (title) => title !== 'streamingKmeans' },
  ],
];

/** The code of the error, or 'accepted'. */
const outcomeOf = (promise) =>
  promise.then(
    () => 'accepted',
    (error) => (error instanceof main.CentroidalError ? error.code : error),
  );

const calls = [];
for (const [title, call] of Object.entries({ ...functions, ...methods })) {
  const works = async (data) => (await outcomeOf(call.run(data, call.usual))) === 'accepted';
  const forms = { dense: await works(ROWS), sparse: await works(SPARSE) };
  calls.push({ title, call, forms, taken: await optionsTakenBy(call) });
}

test('every function that takes data or options has a call', () => {
  const others = ['CentroidalError', 'loadModel', 'saveModel'];
  expect([...Object.keys(functions), ...others].sort()).toEqual(Object.keys(library).sort());
});

test.each(MISTAKES)('%s gets %s', async (_, code, mistake) => {
  const { options = {}, besides = {}, form, accepted } = mistake;
  const { where = 'data' in mistake ? inMemory : () => true } = mistake;
  const [found, expected] = [{}, {}];
  for (const { title, call, forms, taken } of calls) {
    if (!where(title, call) || (form && !forms[form])) continue;
    if (!Object.keys(options).every((name) => taken.includes(name))) continue;
    const sound = form === 'sparse' || !forms.dense ? SPARSE : ROWS;
    const extra = Object.entries(besides).filter(([name]) => taken.includes(name));
    const given = { ...call.usual, ...Object.fromEntries(extra), ...options };
    found[title] = await outcomeOf(
      call.run('data' in mistake ? mistake.data : sound, given, sound),
    );
    expected[title] = accepted?.test(title) ? 'accepted' : code;
  }
  expect(Object.keys(found).length).toBeGreaterThan(3);
  expect(found).toEqual(expected);
});

describe.each(calls)('$title', ({ title, call, forms, taken }) => {
  test('an option that it does not take gets UNKNOWN_OPTION', async () => {
    const common = { k: 2, weights: ONES, maxIterations: 2, seed: 1, init: 'random', colour: 1 };
    for (const [name, value] of Object.entries(common)) {
      if (taken.includes(name)) continue;
      const outcome = await outcomeOf(call.run(ROWS, { ...call.usual, [name]: value }));
      expect(outcome, name).toBe('UNKNOWN_OPTION');
    }
  });

  // Its usual options name a column, which a file of sparse rows cannot have.
  const namesColumn = title.startsWith('distributedRandomDecisionHashing');
  // GEEK takes sparse rows as sets, and a model of sets has no centres to measure to.
  const lacksMethod = /geek\(\)\.transform$/i.test(title);
  for (const form of ['dense', 'sparse']) {
    if (forms[form] || namesColumn || lacksMethod) continue;
    test(`${form} rows, which it does not take, get UNSUPPORTED_INPUT`, async () => {
      expect(await outcomeOf(call.run(FORMS[form], call.usual))).toBe('UNSUPPORTED_INPUT');
    });
  }
});

test.each([
  ['too few', 'INVALID_DATA', [0, 1, 2]],
  ['a number as', 'INVALID_DATA', 5],
  ['NaN in', 'INVALID_VALUE', LABELS.with(2, NaN)],
  ['null in', 'INVALID_VALUE', LABELS.with(2, null)],
])('%s labels, as an argument, gets %s', (_, code, labels) => {
  const pairs = LABELS.map((_, i) => [i, i]);
  for (const [names, ...input] of [
    ['silhouette daviesBouldin calinskiHarabasz', ROWS, labels],
    ['adjustedRandIndex normalizedMutualInformation concordanceIndex', LABELS, labels],
    ['sparsePkl', { left: ROWS, right: ROWS, pairs, labels }],
  ]) {
    for (const name of names.split(' ')) {
      expect(() => main[name](...input), name).toThrow(expect.objectContaining({ code }));
    }
  }
});
