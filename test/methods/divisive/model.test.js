import { describe, expect, test } from 'vitest';
import { divisiveClustering, loadModel, saveModel } from '../../../bindings/index.ts';
import { randomRows } from '../../support/generate.js';
import { expectError } from '../../support/run.js';
import { toCsr } from '../../support/sparse.js';

const rows = randomRows(200, 4);
const queries = randomRows(300, 4, 2);

describe.each([
  ['dense', rows],
  ['sparse', toCsr(rows)],
])('a %s tree', (_, data) => {
  test.each([{ k: 1 }, { k: 6 }, { k: 30, margin: 1 }, { k: 9, bisection: 'even' }])(
    'with %j loads with the same bits',
    (options) => {
      const model = divisiveClustering(data, options);
      const text = saveModel(model);
      const loaded = loadModel(text);
      expect(loaded).toEqual({
        ...model,
        labels: undefined,
        stats: undefined,
        warnings: undefined,
      });
      expect(loaded.predict(queries)).toEqual(model.predict(queries));
      expect(loaded.transform(queries)).toEqual(model.transform(queries));
      loaded.tree[0].size = 0;
      expect(saveModel(loaded)).toBe(text);
    },
  );

  test.each([
    ['tree', (saved) => (saved.tree = [])],
    ['tree', (saved) => (saved.tree[1] = null)],
    ['tree', (saved) => saved.tree.pop()],
    ['tree', (saved) => Object.assign(saved.tree[1], { children: [1, 2], label: null })],
    ['tree', (saved) => (saved.tree.at(-1).label = 4)],
    ['cuts', (saved) => saved.cuts.pop()],
    ['cuts', (saved) => (saved.cuts[0] = null)],
    ['cuts', (saved) => (saved.cuts[0].normal = 99)],
    ['cuts', (saved) => (saved.cuts[0].margin = { normal: 0, threshold: 0 })],
    ['normals', (saved) => (saved.normals = [[1]])],
  ])('with damaged %s is refused', (field, damage) => {
    const saved = JSON.parse(saveModel(divisiveClustering(data, { k: 4 })));
    damage(saved);
    expectError(() => loadModel(JSON.stringify(saved)), 'INVALID_MODEL', field);
  });
});
