import { expect, test } from 'vitest';
import { kmeans, piecemealKmeans, piecemealPddp } from '../../../bindings/index.ts';
import { blobs, rowsOf } from '../../support/generate.js';
import { expectClose } from '../../support/run.js';
import { toCsr, toDense } from '../../support/sparse.js';

const asRows = (matrix) =>
  matrix.indptr ? toDense(matrix) : Array.isArray(matrix) ? matrix : rowsOf(matrix);

function multiplyOut({ coefficients, centres }) {
  const basis = asRows(centres);
  return toDense(coefficients).map((mix) =>
    basis[0].map((_, j) => mix.reduce((sum, share, c) => sum + share * basis[c][j], 0)),
  );
}

const points = rowsOf(blobs({ rows: 500, cols: 11, clusters: 9, spread: 0.5 }));
const FORMS = {
  dense: points,
  offset: points.map((row) => row.map((x) => x + 100)),
  sparse: toCsr(points.map((row) => [0, ...row.map((x) => Math.max(x, 0))])),
};

test.each(Object.keys(FORMS).flatMap((form) => [1, 2, 3, 8].map((k) => [form, k])))(
  '%s rows with k = %d get the result of k-means on the product of the factors',
  (form, k) => {
    const options = { k, sectionCentres: 12, centresPerRow: 3 };
    const tree = piecemealPddp(FORMS[form], options);
    const fit = piecemealKmeans(FORMS[form], { ...options, tolerance: 0 });
    const expected = kmeans(multiplyOut(fit.representation), {
      k,
      init: asRows(tree.centroids),
      tolerance: 0,
    });
    expect(fit.labels).toEqual(expected.labels);
    expectClose(asRows(fit.centroids).flat(), expected.centroids.flat(), 1e-8);
    expectClose([fit.inertia], [expected.inertia], 1e-8);
    expect(fit.converged).toBe(true);
    if (k === 8) expect(fit.inertia).toBeLessThan(0.99 * tree.inertia);
  },
);

test('sections may come one at a time', async () => {
  async function* sections() {
    for (let first = 0; first < 500; first += 100) yield points.slice(first, first + 100);
  }
  expect((await piecemealKmeans.async(sections(), { k: 5 })).labels).toEqual(
    piecemealKmeans(points, { k: 5 }).labels,
  );
});
