import fs from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { kmeans, loadModel, randomDecisionHashing, saveModel } from '../../../bindings/index.ts';
import { commandsIn } from '../../support/command.js';
import { temporaryFolder, writeIn } from '../../support/process.js';

const folder = temporaryFolder();
const { command, output, json } = commandsIn(folder);
const read = (name) => fs.readFileSync(`${folder}/${name}`, 'utf8');

// Unscaled, income alone would decide.
const PEOPLE = 'age,income,flat\n20,1000,0.1\n22,5000,0.1\n21,3000,0.1\n60,2000,0.1\n62,6000,0.1\n';
const TEXTS = ['the cat purrs', 'the cat naps, cat', 'the bank lends', 'the bank pays, bank'];
let young, old;

beforeAll(async () => {
  writeIn(folder, 'people.csv', PEOPLE);
  writeIn(folder, 'texts.txt', TEXTS.join('\n'));
  const fit = await json('cluster @people.csv -k 2 --standardize --restarts 9 --save @people.json');
  [young, , , old] = fit.labels;
  expect(fit.labels).toEqual([young, young, young, old, old]);
  expect(fit.centroids[old]).toEqual([61, 4000, 0.1].map((value) => expect.closeTo(value, 9)));
});

test('matches columns by name, and fills in the means of the first file', async () => {
  writeIn(folder, 'new.csv', 'flat,other,Income,age\n0.1,7,3000,59\n0.1,8,3000,\n0.1,9,6000,19\n');
  const line = 'predict @people.json @new.csv';
  expect((await command(line)).stderr).toMatch(/Line 3.*"age".*--missing/);
  expect((await json(`${line} --missing mean`)).labels).toEqual([old, young, young]);
  expect((await json(`${line} --missing drop`)).labels).toEqual([old, null, young]);
});

test('a missing column is named, and --columns can stand in for it', async () => {
  writeIn(folder, 'renamed.csv', 'years,income,flat\n61,3000,0.1\n');
  const line = 'predict @people.json @renamed.csv';
  expect(await command(line)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no column "age"/),
  });
  expect((await json(`${line} --columns years,income,flat`)).labels).toEqual([old]);
});

test('loadModel scales rows itself, and leaves them as they were', async () => {
  const model = loadModel(read('people.json'));
  const data = { data: Float64Array.of(20, 6000, 0.1, 61, 3000, 0.1), rows: 2, cols: 3 };
  expect([...model.predict(data)]).toEqual([young, old]);
  expect([...(await model.predict.async(data))]).toEqual([young, old]);
  expect(data.data[0]).toBe(20);
  expect(model.transform([model.centroids[0]]).data[0]).toBeCloseTo(0, 9);
  expect(() => model.predict([[1, 2]])).toThrow(/2 columns; expected 3/);
});

test.each([
  { columns: ['age', 'age', 'flat'] },
  { scaling: { means: [0, 0, 0], scales: [1, 0, 1] } },
  { fill: [1] },
  { model: null },
])('a model with %j is damaged', (change) => {
  const text = JSON.stringify({ ...JSON.parse(read('people.json')), ...change });
  expect(() => loadModel(text)).toThrow(/damaged/);
});

test('takes a file from saveModel', async () => {
  const model = kmeans([20, 60], { k: 2, init: [20, 60] });
  writeIn(folder, 'plain.json', saveModel(model));
  const line = 'predict @plain.json @people.csv';
  expect((await json(`${line} --columns age`)).labels).toEqual([0, 0, 0, 1, 1]);
  expect((await command(line)).stderr).toMatch(/3 columns; expected 1/);
});

test('text is clustered by cosine, and its model keeps the words', async () => {
  const line = 'cluster @texts.txt -k 2 --restarts 5';
  const printed = await output(`${line} --save @texts.json`);
  expect(printed).toMatch(/ 2 {2}cat, /);
  expect(printed).toMatch(/ 2 {2}bank, /);
  const { labels, columns, centroids } = await json(line);
  expect(centroids).toMatchObject({ rows: 2, cols: columns.length, data: expect.any(Array) });
  const fresh = ['a new bank', 'my cat'];
  writeIn(folder, 'fresh', fresh.join('\n'));
  expect((await json('predict @texts.json @fresh')).labels).toEqual([labels[2], labels[0]]);
  const model = loadModel(read('texts.json'));
  expect(JSON.parse(read('texts.json')).model.type).toBe('sparse-spherical-kmeans');
  expect([...model.predict(fresh)]).toEqual([labels[2], labels[0]]);
  expect(() => model.predict([columns.map(() => 1)])).toThrow(/string/);
  expect((await command('predict @people.json @texts.txt')).status).toBe(1);
  expect((await command(`${line} --standardize`)).status).toBe(2);
});

test('svmlight stays sparse, and a later file may use fewer columns', async () => {
  writeIn(folder, 'a.svm', '1 1:5 2:1\n1 1:6\n2 9:5\n2 8:1 9:6\n');
  writeIn(folder, 'b.svm', '0 1:4\n');
  const { labels, centroids } = await json('cluster @a.svm -k 2 --save @svm.json');
  expect(centroids.data).toHaveLength(4);
  expect((await json('predict @svm.json @b.svm')).labels).toEqual([labels[0]]);
});

test('limits on the words reach the vocabulary and its weights', async () => {
  writeIn(folder, 'stop.txt', 'naps, pays\nlends\n');
  const limits = '--stop-words @stop.txt --max-document-share 0.9';
  await output(`cluster @texts.txt -k 2 ${limits} --save @few.json`);
  expect(loadModel(read('few.json'))).toMatchObject({
    columns: ['bank', 'cat', 'purrs'],
    idf: [2, 2, 1].map((lines) => expect.closeTo(Math.log(5 / (1 + lines)) + 1, 12)),
  });
  expect((await command(`cluster @people.csv -k 2 ${limits}`)).status).toBe(2);
});

test('a classifier is refused', async () => {
  const model = randomDecisionHashing([[1, 2, 3]], { labels: ['a'] });
  writeIn(folder, 'classifier.json', saveModel(model));
  expect(await command('predict @classifier.json @people.csv')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is a classifier/),
  });
});

test('a model of pairs is refused, as it gives no labels', async () => {
  const fixture = new URL('../../fixtures/models/sparse-pkl.v1.json', import.meta.url);
  writeIn(folder, 'pairs.json', fs.readFileSync(fixture, 'utf8'));
  expect((await command('predict @pairs.json @people.csv')).stderr).toMatch(/gives no labels/);
});
