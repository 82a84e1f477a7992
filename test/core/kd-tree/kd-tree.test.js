import fc from 'fast-check';
import { expect, test } from 'vitest';
import { referenceTree } from '../../reference/kd-tree.js';
import { makeProblem, problemShapes } from '../../support/arbitraries.js';
import { blobs, makeRows, randomRows } from '../../support/generate.js';
import { expectClose } from '../../support/run.js';
import { leavesOf, readTree } from '../../support/tree.js';

/** As text, which is quick to compare and does not tell 0 from -0. */
const outline = (tree) => JSON.stringify(tree, ['rows', 'low', 'high', 'children']);

function expectPlainTree(data, leafSize) {
  expect(outline(readTree(data, leafSize))).toBe(outline(referenceTree(data, leafSize)));
}

test('nodes have the rows and the tight boxes of a plain tree', () => {
  const shapes = problemShapes({ mostRows: 100 }).filter(({ cols }) => cols < 30);
  const property = fc.property(shapes, fc.constantFrom(1, 3, 10), (shape, leafSize) =>
    expectPlainTree(makeProblem(shape).data, leafSize),
  );
  fc.assert(property, { numRuns: 100 });
});

test.each([2047, 2048, 2049, 9000])('medians are right about the size of the histogram: %d', (n) =>
  expectPlainTree(randomRows(n, 2), 500),
);

test('medians are right for values of every magnitude, down to the least', () => {
  const powers = makeRows(700, 1, (i) => (i % 2 ? -1 : 1) * 2 ** (400 - 2 * i));
  expectPlainTree([...powers, ...makeRows(50, 1, (i) => i * Number.MIN_VALUE)], 1);
});

test('a node that is split a step at a time is split like any other', () => {
  const matrix = blobs({ rows: 300_001, cols: 2 });
  const { low, high, children } = readTree(matrix, 200_000);
  const axis = Number(high[1] - low[1] > high[0] - low[0]);
  expect(children.map(({ rows }) => rows.length)).toEqual([150_001, 150_000]);
  expect(children[0].high[axis]).toBeLessThan(children[1].low[axis]);
});

test('a node holds the weighted mean of its rows', () => {
  const data = randomRows(200, 3);
  const weights = data.map((_, i) => (i % 5) / 3);
  const tree = readTree(data, 10, weights);
  for (const { rows, mean } of [tree, ...leavesOf(tree)]) {
    const total = (value) => rows.reduce((sum, i) => sum + weights[i] * value(i), 0);
    const expected = mean.map((_, j) => total((i) => data[i][j]) / total(() => 1));
    expectClose(mean, expected, 1e-12, 1e-15);
  }
});
