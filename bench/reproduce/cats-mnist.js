import { kernelKmeans } from '../../bindings/index.ts';
import { atLeast, atMost } from '../support/claims.js';
import { SIGMOID, SOURCE, compareWithExact } from '../support/cats.js';
import { sampleOf, unitRows } from '../support/kernel-methods.js';
import { median } from '../support/report.js';

export const source = `${SOURCE}, on 10,000 random MNIST images`;

export function* claims() {
  const unit = unitRows(sampleOf('mnist-train', 10_000).matrix);
  const all = compareWithExact(unit, { ...SIGMOID, sampleSize: 32 }, 3);
  // The distortion depends on the images by more than 2%. The paper's is that of the test set.
  const exact = median(all('exact'));
  const test = unitRows(sampleOf('mnist-test').matrix);
  const options = { k: 10, ...SIGMOID, algorithm: 'exact', init: 'random', restarts: 3 };
  const { inertia } = kernelKmeans(test, options);
  const paper = '19.09 to 19.13';
  yield {
    claim: 'exact: median distortion of 3 starts',
    expected: `${paper}, to 2%`,
    ours: exact.toFixed(2),
    ...atMost(exact, 1.02 * 19.11, 19.61),
  };
  yield {
    claim: 'exact, on the test set: least distortion of 3 starts',
    expected: `${paper}, to 2%`,
    ours: inertia.toFixed(2),
    holds: Math.abs(inertia / 19.11 - 1) <= 0.02,
  };
  const excess = median(all('distortion')) / exact;
  yield {
    claim: "cats: median distortion over exact's",
    expected: 'at most 1.002',
    ours: excess.toFixed(4),
    holds: excess <= 1.002,
  };
  yield {
    claim: 'median NMI with exact',
    expected: '0.86 to 0.91',
    ours: median(all('agreement')).toFixed(4),
    ...atLeast(median(all('agreement')), 0.86, 0.858),
  };
  const saving = median(all('saving'));
  const claim = "the whole matrix over an iteration's kernel values";
  yield { claim, expected: '10 or more', ours: saving, holds: saving >= 10 };
}
