import { nearestNeighbors, recursiveSomClassifier } from '../../bindings/index.ts';
import { atLeast } from '../support/claims.js';
import { firstRows, readData } from '../support/data.js';

export const source = 'Mohebi 2015, chapter 8';

/** The first so many test images. SOM_TEST_IMAGES=10000 takes them all. */
const TESTS = Number(process.env.SOM_TEST_IMAGES ?? 1000);
const RECORD = 80;

/** The thesis's settings, but for its 10 rounds and 30 epochs in training. */
const AS_PUBLISHED = {
  networksPerClass: [5, 7, 3, 21, 1, 2, 19, 18, 14, 22],
  score: 'one-sided',
  dropBackground: false,
};

function firstOfEachDigit(count) {
  const { data, cols } = readData('mnist-train');
  const digits = Array.from(readData('mnist-train.labels').data, Number);
  const taken = Array(10).fill(0);
  const chosen = [...digits.keys()].filter((row) => taken[digits[row]]++ < count);
  return [
    chosen.map((row) => data.slice(row * cols, (row + 1) * cols)),
    chosen.map((row) => digits[row]),
  ];
}

export function* claims() {
  const [images, labels] = firstOfEachDigit(40);
  const queries = firstRows(readData('mnist-test'), TESTS);
  const truth = Array.from(readData('mnist-test.labels').data, Number);
  const percentRight = (found) =>
    (100 * found.filter((digit, i) => digit === truth[i]).length) / TESTS;
  const accuracy = (options) =>
    percentRight(recursiveSomClassifier(images, { labels, ...options }).predict(queries));

  const nearest = nearestNeighbors(images, { k: 1, queries }).indices.map((row) => labels[row]);
  const [ours, baseline] = [accuracy(), percentRight(nearest)];
  yield { claim: `nearest neighbour on raw pixels, % of ${TESTS} right`, ours: baseline };
  yield { claim: 'the defaults', expected: 'above that', ours, holds: ours > baseline };
  yield {
    claim: 'Table 8.5, with the defaults',
    expected: '99.03',
    ours,
    ...atLeast(ours, 99.03, RECORD),
  };
  for (const score of ['two-sided', 'one-sided'])
    yield { claim: `score ${score}`, ours: accuracy({ score }) };
  yield {
    claim: "Table 8.5, with the thesis's settings",
    expected: '99.03',
    ours: accuracy(AS_PUBLISHED),
  };
}
