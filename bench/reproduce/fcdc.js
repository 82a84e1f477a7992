import { divisiveClustering, kmeans } from '../../bindings/index.ts';
import { rowsOf } from '../../test/support/generate.js';
import { readData } from '../support/data.js';
import { clusterEntropy } from '../support/entropy.js';

export const source = 'Fang and Saad (2008), Tables 5 and 6, on Binary Alphadigits';

/** Squared error and entropy in bits: of the tree, and of k-means from its centres. */
const SETS = [
  {
    name: 'digits',
    isMember: (label) => label < 10,
    k: 10,
    pddp: [
      [21641.29, 1.887],
      [20310.38, 1.423],
    ],
    bisecting: [
      [21079.03, 1.586],
      [20340.89, 1.308],
    ],
    fcdc: [
      [21167.05, 1.498],
      [20090.92, 1.082],
    ],
  },
  {
    name: 'letters',
    isMember: (label) => label >= 10,
    k: 26,
    pddp: [
      [54055.61, 2.451],
      [51286.01, 2.13],
    ],
    bisecting: [
      [53073.6, 2.31],
      [51023.83, 2.031],
    ],
    fcdc: [
      [53013.76, 2.23],
      [51196.15, 1.988],
    ],
  },
];

function toDigits(claim, expected, value, digits) {
  const [paper, ours] = [expected.toFixed(digits), value.toFixed(digits)];
  return { claim, expected: paper, ours, holds: ours === paper };
}

export function* claims() {
  const images = rowsOf(readData('alphadigits'));
  const allClasses = readData('alphadigits.labels').data;
  for (const { name, isMember, k, ...figures } of SETS) {
    const rows = images.filter((_, i) => isMember(allClasses[i]));
    const classes = allClasses.filter(isMember);
    for (const [algorithm, cells] of Object.entries(figures)) {
      const tree = divisiveClustering(rows, { k, algorithm, margin: 0.4 });
      const fits = [tree, kmeans(rows, { k, init: tree.centroids, tolerance: 0 })];
      for (const [i, [error, entropy]] of cells.entries()) {
        const title = `${name}, ${algorithm}${i ? ' + k-means' : ''}`;
        const { inertia, labels } = fits[i];
        const errorClaim = toDigits(`${title}: error`, error, inertia, 2);
        const entropyClaim = toDigits(
          `${title}: entropy`,
          entropy,
          clusterEntropy(labels, classes) / Math.LN2,
          3,
        );
        if (algorithm !== 'fcdc') {
          yield* [errorClaim, entropyClaim];
          continue;
        }
        // The paper leaves open the order in which the margin is scanned.
        yield {
          ...errorClaim,
          claim: `${title}: error within 1.5%`,
          holds: Math.abs(inertia / error - 1) <= 0.015,
        };
        yield { ...entropyClaim, holds: undefined };
      }
    }
    const errorOf = (options) => divisiveClustering(rows, { k, ...options }).inertia;
    const [claim, better, worse] =
      name === 'digits'
        ? ['a margin of 0.4 beats one of 1', { margin: 0.4 }, { margin: 1 }]
        : ['swaps help at a margin of 0.1', { margin: 0.1 }, { margin: 0.1, swapMargin: 0 }];
    const [low, high] = [errorOf(better), errorOf(worse)];
    yield {
      claim: `${name}: ${claim}`,
      expected: `< ${high.toFixed(2)}`,
      ours: low.toFixed(2),
      holds: low < high,
    };
  }
}
