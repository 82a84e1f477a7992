// A saved model that is cut short or altered opens and works, or gets a CentroidalError.

import fs from 'node:fs';
import vm from 'node:vm';
import { describe, expect, test } from 'vitest';
import { loadModel, saveModel } from '../../bindings/index.ts';
import { alteredBytes, alteredValues, worksOrRefuses } from '../support/damage.js';

const FOLDER = new URL('../fixtures/models/', import.meta.url);
const read = (name) => fs.readFileSync(new URL(name, FOLDER), 'utf8');
const models = fs.readdirSync(FOLDER).filter((name) => !name.endsWith('.expected.json'));

/** The runner's own timeout cannot stop a loop that never yields. */
const watched = vm.createContext({});
const script = new vm.Script('call()');
const unlessItHangs = (call) =>
  script.runInContext(Object.assign(watched, { call }), { timeout: 30_000 });

function use(text, { data, predict, transform, nearest }) {
  const model = loadModel(text);
  saveModel(model);
  if (transform) model.transform(data);
  if (nearest) model.search(data, { probes: 9 });
  if (!predict) return;
  const labels = model.predict(data);
  if (
    model.sizes &&
    !model.classes &&
    labels.some((label) => !(label >= 0 && label < model.sizes.length))
  ) {
    throw new Error(`The labels ${labels} name clusters that the model lacks`);
  }
}

describe.each(models)('%s', (name) => {
  const text = JSON.stringify(JSON.parse(read(name)));
  const expected = JSON.parse(read(name.replace(/json$/, 'expected.json')));
  const opens = (altered) =>
    worksOrRefuses(() => unlessItHangs(() => use(altered, expected)), altered);

  test('with a field altered', async () => {
    const outcomes = new Set();
    for (const saved of alteredValues(JSON.parse(text))) {
      outcomes.add(await opens(JSON.stringify(saved)));
    }
    expect(outcomes).toEqual(new Set([true, false]));
  });

  test('cut short, or with bytes altered', async () => {
    expect(await opens(text.slice(0, -1))).toBe(false);
    for (const bytes of alteredBytes(Buffer.from(text), 120)) {
      await opens(Buffer.from(bytes).toString());
    }
  });
});
