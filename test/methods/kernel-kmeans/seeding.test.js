import { expect, test } from 'vitest';
import { allocateMatrix, valuesOf } from '../../../bindings/core/data/dense.ts';
import { tryKernelSeed } from '../../../bindings/generated/kernel-kmeans.ts';
import { randomRows } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

test.each([1, 2, 3, 101].flatMap((count) => [true, false].map((wide) => [count, wide])))(
  'a candidate lowers the costs of %i points (float64: %s)',
  (count, wide) => {
    const [first, second, own, known] = randomRows(4, count);
    const costs = known.map((cost, i) => (i % 3 ? Math.abs(cost) : Infinity));
    inScope(function* (scope) {
      const values = allocateMatrix(scope, 2, count, wide);
      valuesOf(scope, values).set([...first, ...second]);
      const line = valuesOf(scope, values).slice(count);
      const expected = costs.map((cost, i) =>
        Math.min(cost, Math.max(own[i] + own.at(-1) - 2 * line[i], 0)),
      );
      const lists = [own, costs, [...known, 7]].map((list) => scope.arrayOf(Float64Array, list));
      const total = scope.call(tryKernelSeed, values, 1, count - 1, ...lists);
      expect([...lists[2].view()]).toEqual([...expected, 7]);
      expect(total).toBe(expected.reduce((sum, cost) => sum + cost));
      yield;
    });
  },
);
