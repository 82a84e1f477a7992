import { expect, test } from 'vitest';
import { loadDataset } from '../../../bindings/core/data/dataset.ts';
import { allocateMatrix } from '../../../bindings/core/data/dense.ts';
import { describeData } from '../../../bindings/core/data/either-form.ts';
import { DenseProblem } from '../../../bindings/kmeans/problem.ts';
import { Random } from '../../../bindings/core/linalg/random.ts';
import { buildAffinity } from '../../../bindings/methods/spectral/affinity.ts';
import { checkSpectralOptions } from '../../../bindings/methods/spectral/options.ts';
import { seedByDistance } from '../../../bindings/methods/spectral/partition.ts';
import { identity, product } from '../../reference/linalg.js';
import { gaussianGraph, laplacianOf, neighborGraph } from '../../reference/spectral.js';
import { makeRows, randomRows, uniformSource } from '../../support/generate.js';
import { loadRows, storeRows } from '../../support/matrices.js';
import { expectClose, inScope } from '../../support/run.js';
import { toCsr } from '../../support/sparse.js';

const PAPER = { affinity: 'gaussian', laplacian: 'unnormalized' };

/** The Laplacian's product with `block`, which by default gives the Laplacian itself. */
function applied(data, options, block = identity(data.rows ?? data.length)) {
  return inScope(function* (scope) {
    const settings = checkSpectralOptions({ k: 1, ...options });
    const { laplacian } = yield* buildAffinity(scope, describeData(data, 'data'), settings);
    const out = allocateMatrix(scope, block.length, block[0].length);
    yield* laplacian.apply(storeRows(scope, block), out);
    return loadRows(scope, out);
  });
}

const SHAPES = [1, 2, 7, 8, 9, 300].map((cols) => [131, cols]);
SHAPES.push([1, 2], [3, 9], [127, 2], [128, 9], [129, 9], [262, 3]);

test.each(SHAPES)('the one-pass Laplacian of %i x %i is D - W', (count, cols) => {
  const [rows, sigma] = [randomRows(count, cols), Math.sqrt(cols)];
  const ours = applied(rows, { ...PAPER, sigma, exponential: 'accurate' });
  expectClose(ours.flat(), laplacianOf(gaussianGraph(rows, sigma)).flat(), 1e-5);
});

test.each([
  ['far from the origin', (x) => x + 1e9, 3],
  ['huge', (x) => x * 1e100, 3e100],
  ['tiny', (x) => x * 1e-100, 3e-100],
  ['in groups that are many widths apart', (x, i) => x + 2000 * (i % 2), 3],
])('it is right for rows that are %s', (_, change, sigma) => {
  const rows = randomRows(40, 9).map((row, i) => row.map((x) => change(x, i)));
  const ours = applied(rows, { ...PAPER, sigma, exponential: 'accurate' });
  expectClose(ours.flat(), laplacianOf(gaussianGraph(rows, sigma)).flat(), 1e-3);
});

test.each(['schraudolph', 'accurate'])('with %s, L 1 = 0 and products are right', (exponential) => {
  const rows = randomRows(261, 3);
  const options = { ...PAPER, sigma: 1, exponential };
  const ones = makeRows(261, 1, () => 1);
  expectClose(applied(rows, options, ones).flat(), new Array(261).fill(0), 0, 1e-12);
  const full = applied(rows, options);
  for (const cols of [1, 2, 3, 4, 5]) {
    const block = randomRows(261, cols, 2);
    expectClose(applied(rows, options, block).flat(), product(full, block).flat(), 0, 1e-11);
  }
});

test("Schraudolph's exponential errs by -3.94% to 1.97%, and is 0 below -87", () => {
  const uniform = uniformSource(1);
  const rows = makeRows(200, 1, () => 30 * uniform());
  const ours = applied(rows, { ...PAPER, sigma: Math.SQRT1_2 });
  const [errors, cut] = [[], new Set()];
  rows.forEach(([x], i) =>
    rows.slice(0, i).forEach(([y], j) => {
      const square = (x - y) ** 2;
      if (square < 86.99) errors.push(-ours[i][j] * Math.exp(square) - 1);
      else if (square > 87.01) cut.add(Math.abs(ours[i][j]));
    }),
  );
  expect(Math.min(...errors)).toBeCloseTo(-0.0394, 3);
  expect(Math.max(...errors)).toBeCloseTo(0.0197, 3);
  expect([...cut]).toEqual([0]);
});

test.each(['normalized', 'unnormalized'])('every graph has the right %s Laplacian', (laplacian) => {
  const expected = (graph) => laplacianOf(graph, laplacian === 'normalized').flat();
  const rows = randomRows(133, 4);
  for (const neighbors of [1, 2, 5, 132]) {
    const ours = applied(rows, { laplacian, neighbors });
    expectClose(ours.flat(), expected(neighborGraph(rows, neighbors)));
  }
  const gaussian = { laplacian, affinity: 'gaussian', sigma: 2, exponential: 'accurate' };
  expectClose(applied(rows, gaussian).flat(), expected(gaussianGraph(rows, 2)), 1e-5);

  // Directed, with loops, a row without edges, and a greatest weight of 1.
  const uniform = uniformSource(3);
  const graph = makeRows(133, 133, (i, j) => (i && j ? Math.max(0, 4 * uniform() - 3) : 0));
  graph[1][2] = 1;
  const given = { laplacian, affinity: 'precomputed' };
  expectClose(applied(graph, given).flat(), expected(graph), 1e-6);
  expectClose(applied(toCsr(graph), given).flat(), expected(graph));
});

test("the paper's seeds are drawn by distance, not by its square", () => {
  const drawn = [0, 0, 0];
  inScope(function* (scope) {
    const data = yield* loadDataset(scope, describeData([0, 1, 3], 'data'));
    const [problem, random] = [new DenseProblem(scope, data, 2), new Random(1)];
    for (let run = 0; run < 3000; run++) {
      const [first, second] = yield* seedByDistance(problem, random);
      if (first === 0) drawn[second]++;
    }
  });
  expect(drawn[0]).toBe(0);
  expect(drawn[1] / (drawn[1] + drawn[2])).toBeCloseTo(0.25, 1);
});
