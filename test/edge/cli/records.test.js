import fs from 'node:fs';
import { expect, test } from 'vitest';
import { geek, loadModel, saveModel } from '../../../bindings/index.ts';
import { commandsIn } from '../../support/command.js';
import { mixedRecords, noisySets, purity } from '../../support/geek.js';
import { temporaryFolder, writeIn } from '../../support/process.js';

const folder = temporaryFolder();
const { command, output, json } = commandsIn(folder);
const read = (name) => fs.readFileSync(`${folder}/${name}`, 'utf8');

// Long enough for the CSV kernel to take over from the parser.
const records = mixedRecords({ clusters: 8, each: 320 });
const columns = Object.keys(records[0]);
const lines = records.map((record, i) => [
  i,
  `name ${i}`,
  ...Object.values(record).map((it) => it ?? (i % 2 ? '?' : '')),
]);
writeIn(folder, 'people.csv', [['id', 'name', ...columns], ...lines].join('\n'));
const line = 'cluster @people.csv --method geek';

test("a mixed CSV gives the library's clusters, and its model labels it again", async () => {
  const expected = geek(records);
  const fit = await json(`${line} --save @model.json --out @labelled.csv`);
  expect(fit).toMatchObject({ columns, labels: [...expected.labels], inertia: expected.inertia });
  expect(fit.centroids[0][0]).toBe(expected.modes[0][0]);
  expect(read('labelled.csv').split('\n')[1]).toBe(`${lines[0]},${fit.labels[0]}`);
  expect((await json('predict @model.json @people.csv')).labels).toEqual(fit.labels);
  expect(loadModel(read('model.json')).columns).toEqual(columns);

  writeIn(folder, 'new.csv', 'spend,age,isNew,plan,trade,town\n,,true,plan 2,trade 2,7\n');
  const record = { isNew: true, plan: 'plan 2', trade: 'trade 2', town: '7' };
  expect((await json('predict @model.json @new.csv --header')).labels).toEqual([
    ...expected.predict([record]),
  ]);
});

test('the summary names the categories, and shows modes and levels', async () => {
  const text = await output(`${line} --option categorical=age`);
  expect(text).toMatch(/^2560 records in \d+ clusters/);
  expect(text).toContain('Left out: id (id), name (id)');
  expect(text).toContain('Categories: town, trade, plan, isNew, age');
  expect(text).toMatch(/town \d +trade \d.*\(\d+(\.\d+)?, \d+(\.\d+)?\]/);
});

test("a library's model, with numbers and booleans as categories, predicts a file", async () => {
  const fit = geek(records, { categorical: ['age'] });
  writeIn(folder, 'library.json', saveModel(fit));
  expect((await json('predict @library.json @people.csv')).labels).toEqual([...fit.labels]);
});

test('numbers with gaps are records, unless --missing deals with the gaps', async () => {
  const isLevel = ({ centroids }) => centroids[0].every((it) => typeof it === 'object');
  expect(isLevel(await json(`${line} --columns age,spend`))).toBe(true);
  expect(isLevel(await json(`${line} --columns age,spend --missing drop`))).toBe(false);
  expect((await json(`${line} --option kind=dense --missing mean`)).columns).toEqual([
    'age',
    'spend',
  ]);
});

test('the rows of an svmlight file are sets', async () => {
  const sets = noisySets({ clusters: 4, each: 30 }).map((set) =>
    [...new Set(set.map((id) => 1 + (id % 5000)))].sort((a, b) => a - b),
  );
  writeIn(folder, 'sets.svm', sets.map((set) => `0 ${set.join(':1 ')}:1`).join('\n'));
  const { labels } = await json('cluster @sets.svm --method geek --save @sets.json');
  expect(purity(labels, (row) => row % 4)).toBe(1);
  expect((await json('predict @sets.json @sets.svm')).labels).toEqual(labels);
});

test.each([
  ['--standardize', 2, /--standardize is for tables of numbers/],
  ['--report @page.html', 2, /--report is for tables of numbers/],
  ['-k 5', 2, /finds the number of clusters itself/],
  ['--option categorical=agee', 1, /Did you mean "age"/],
  ['--option minSeedSize=2560', 1, /no seed.*minSeedSize/],
])('%s is refused', async (flags, status, message) => {
  expect(await command(`${line} ${flags}`)).toEqual({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
