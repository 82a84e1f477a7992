import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyDense } from '../../bindings/core/data/dense.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { kmeans } from '../../bindings/index.ts';
import { findOddRows } from '../../bindings/kmeans/odd-rows.ts';
import { blobs, makeRows, rowsOf } from '../support/generate.js';
import { inScope } from '../support/run.js';

test.each([1, 2, 3, 9])('rows are odd by the usual size of each of %d columns', (cols) => {
  const data = makeRows(300, cols, (i, j) => (i % 5) * 1e20 ** j);
  data[7][0] = Math.sin(Math.PI);
  data[299][cols - 1] *= -1e9;
  const odd = inScope((scope) => findOddRows(scope, copyDense(scope, describeDense(data, 'data'))));
  expect(odd).toEqual([7, 299]);
});

test('running sums about odd rows have the bits of sums made afresh', () => {
  const cell = fc.tuple(
    fc.nat(599),
    fc.constantFrom(Math.sin(Math.PI), -1e-40, 1e-300, 3e17, -1e30),
  );
  const shape = fc.record({
    cols: fc.constantFrom(1, 2, 3, 17),
    seed: fc.nat(1e6),
    Type: fc.constantFrom(Float32Array, Float64Array),
  });
  const algorithms = fc.constantFrom('tile-bounds', 'kd-tree');
  const property = fc.property(
    shape,
    fc.array(cell, { minLength: 1, maxLength: 5 }),
    algorithms,
    (drawn, cells, algorithm) => {
      const data = rowsOf(blobs({ rows: 600, ...drawn }));
      for (const [row, value] of cells) data[row][row % drawn.cols] = value;
      const options = {
        k: 25,
        init: data.slice(0, 25),
        tolerance: 0,
        maxIterations: 20,
        algorithm,
      };
      // With weights, every sum is made afresh in every iteration.
      const afresh = kmeans(data, { ...options, weights: data.map(() => 1) });
      expect(kmeans(data, options).centroids).toEqual(afresh.centroids);
    },
  );
  fc.assert(property, { numRuns: 150 });
});
