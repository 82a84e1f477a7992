import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyDense, copyWide, spacedRows } from '../../../bindings/core/data/dense.ts';
import { describeDense } from '../../../bindings/core/data/input.ts';
import { sphericalKmeans } from '../../../bindings/index.ts';
import { DENSE_COSINE_STRATEGIES } from '../../../bindings/methods/spherical/strategies.ts';
import { normalizeDense } from '../../../bindings/core/data/unit-rows.ts';
import { blobs, rowsOf } from '../../support/generate.js';
import { inScope } from '../../support/run.js';

test('float32 rows with divisors stand for the very bits of float64 unit rows', () => {
  const value = fc.oneof(
    fc.float({ noNaN: true, noDefaultInfinity: true }),
    fc.integer({ min: -2e6, max: 2e6 }),
  );
  const matrices = fc
    .integer({ min: 1, max: 19 })
    .chain((cols) =>
      fc.array(fc.array(value, { minLength: cols, maxLength: cols }), { minLength: 1 }),
    );
  const unitRows = (copy, data) =>
    inScope(function* (scope) {
      const matrix = copy(scope, describeDense(data, 'data'));
      const zeroRows = yield* normalizeDense(scope, matrix);
      return { wide: matrix.fields.wide, zeroRows, values: spacedRows(scope, matrix, data.length) };
    });
  const property = fc.property(matrices, (data) => {
    expect(unitRows(copyDense, data)).toEqual({ ...unitRows(copyWide, data), wide: false });
  });
  fc.assert(property, { numRuns: 300, examples: [[rowsOf(blobs({ rows: 3000, cols: 33 }))]] });
});

test.each(Object.keys(DENSE_COSINE_STRATEGIES))(
  '%s fits float32 rows as it fits their float64 multiples',
  (algorithm) => {
    for (const [cols, init, weighted] of [
      [16, 'k-means++', false],
      [17, 'afk-mc2', false],
      [41, 'random', false],
      [41, 'k-means++', true],
    ]) {
      const narrow = rowsOf(blobs({ rows: 2100, cols }));
      if (weighted) narrow[5].fill(0);
      // These products are exact, and are no float32.
      const wide = narrow.map((row) => row.map((x) => x * (1 + 2 ** -26)));
      const weights = weighted ? narrow.map((_, i) => 0.5 + (i % 3)) : undefined;
      const [ours, theirs] = [narrow, wide].map((data) => {
        const model = sphericalKmeans(data, { k: 33, init, weights, algorithm });
        const { labels, centroids, inertia, iterations } = model;
        return [
          labels.join(),
          centroids.join(),
          inertia,
          iterations,
          model.predict(data).join(),
          model.predict(data.slice(0, 9)),
        ];
      });
      expect(ours).toEqual(theirs);
    }
  },
);
