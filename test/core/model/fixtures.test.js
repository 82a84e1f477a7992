// Files saved by earlier releases must keep opening, so a fixture is never rewritten.
// Each TYPE.vN.json has a TYPE.vN.expected.json: `data`, with `predict`, `transform` or both.
// An index has the `nearest` row of each, and a regression has `values`, whose last bits it need not repeat.

import fs from 'node:fs';
import { expect, test } from 'vitest';
import { loadModel, saveModel } from '../../../bindings/index.ts';
import { expectClose } from '../../support/run.js';

const FOLDER = new URL('../../fixtures/models/', import.meta.url);
const read = (name) => fs.readFileSync(new URL(name, FOLDER), 'utf8');
const models = fs.readdirSync(FOLDER).filter((name) => !name.endsWith('.expected.json'));

test.each(models)('%s opens and predicts', (name) => {
  const { data, predict, values, transform, nearest } = JSON.parse(
    read(name.replace(/json$/, 'expected.json')),
  );
  expect(predict ?? values ?? transform ?? nearest).toBeDefined();
  const opened = loadModel(read(name));
  for (const model of [opened, loadModel(saveModel(opened))]) {
    if (predict) expect(Array.from(model.predict(data))).toEqual(predict);
    if (nearest) expect(Array.from(model.search(data).indices)).toEqual(nearest);
    if (values) expectClose(model.predict(data), values, 1e-9);
    if (transform) expectClose(model.transform(data).data, transform.flat());
  }
});
