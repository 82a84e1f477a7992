import { expect, test } from 'vitest';
import { kmeans, loadModel, saveModel } from '../../../bindings/index.ts';
import { randomRows } from '../../support/generate.js';
import { expectError } from '../../support/run.js';

const model = kmeans(randomRows(200, 3), { k: 4 });
const text = saveModel(model);
const edited = (changes) => JSON.stringify({ ...JSON.parse(text), ...changes });

test('a loaded model has the same bits, and no training labels', async () => {
  const loaded = loadModel(text);
  const queries = randomRows(50, 3, 2);
  expect(loaded).toEqual({ ...model, labels: undefined, stats: undefined, warnings: undefined });
  expect(loaded.predict(queries)).toEqual(model.predict(queries));
  expect(await loaded.transform.async(queries)).toEqual(model.transform(queries));
  expect(saveModel(loaded)).toBe(text);
  expect(text).not.toContain('labels');
});

test('a byte-order mark, indentation and unknown fields do no harm', () => {
  const retyped = `\uFEFF${JSON.stringify({ ...JSON.parse(text), note: 'mine' }, null, 2)}\r\n`;
  expect(saveModel(loadModel(retyped))).toBe(text);
});

test('editing a result does not change what is saved', () => {
  const loaded = loadModel(text);
  loaded.centroids[0][0] = loaded.sizes[0] = 99;
  expect(saveModel(loaded)).toBe(text);
});

test('a file cut short anywhere is refused', () => {
  for (let length = 0; length < text.length; length++) {
    expectError(() => loadModel(text.slice(0, length)), 'INVALID_MODEL', /cut short/);
  }
});

test.each(Object.keys(JSON.parse(text)))('a damaged %s is refused', (field) => {
  const named = field === 'format' ? /not a saved centroidal model/ : field;
  for (const value of [undefined, null, {}, [], [[]], [null], [[1], [1, 2]], [['1']], ['ab']]) {
    expectError(() => loadModel(edited({ [field]: value })), 'INVALID_MODEL', named);
  }
});

test.each([
  [{ version: 2 }, /version 2.*Upgrade/],
  [{ type: 'future' }, /unknown type "future".*Upgrade/],
  [{ type: 'constructor' }, /unknown type/],
])('a model with %j is from a newer release', (changes, message) => {
  expectError(() => loadModel(edited(changes)), 'NEWER_MODEL', message);
});

test('what is not a model is neither loaded nor saved', () => {
  for (const value of [undefined, JSON.parse(text), 'null', '[]']) {
    expectError(() => loadModel(value), 'INVALID_MODEL', /needs the text|not a saved/);
  }
  for (const value of [null, { ...model }]) {
    expectError(() => saveModel(value), 'INVALID_MODEL', /not a copy/);
  }
});
