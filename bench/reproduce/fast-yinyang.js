import { rowsOf } from '../../test/support/generate.js';
import { toCsr } from '../../test/support/sparse.js';
import { firstRows, readData } from '../support/data.js';
import { fitFromFirstRows } from '../support/exact-fit.js';

export const source = 'Bottesch, Bühler and Kächele (2016), Algorithm 5, on the MNIST test set';

/** Distances in a float64 run on 1,000 images at k = 50: in the first pass, and in all. */
const DISTANCES = {
  lloyd: [50_000, 650_000],
  yinyang: [50_000, 266_402],
  'fast-yinyang': [18_699, 57_593],
};

/** Table 2, for 800,000 images and against a plain sparse Lloyd. */
const SPEED_UPS = [
  [100, { yinyang: 23.8, 'fast-yinyang': 23.6 }],
  [1000, { yinyang: 28.4, 'fast-yinyang': 30.3 }],
];

function* countedWork(form, matrix, data) {
  const counts = {};
  for (const [algorithm, figures] of Object.entries(DISTANCES)) {
    counts[algorithm] = [0, 100].map(
      (maxIterations) =>
        fitFromFirstRows(matrix, 50, { algorithm, maxIterations, blockLength: 4 }, data).distances,
    );
    for (const [i, part] of ['first pass', 'whole run'].entries()) {
      const [expected, ours] = [figures[i], counts[algorithm][i]];
      const holds = Math.abs(ours / expected - 1) < 0.03;
      yield { claim: `${form}, ${algorithm}: distances, ${part}`, expected, ours, holds };
    }
  }
  const [first, whole] = counts['fast-yinyang'];
  const [ofPairs, ofPlain] = [first / (matrix.rows * 50), whole / counts.yinyang[1]];
  yield {
    claim: `${form}: first pass over n k`,
    expected: '< 1/2',
    ours: ofPairs,
    holds: ofPairs < 1 / 2,
  };
  yield {
    claim: `${form}: fast over plain Yinyang`,
    expected: '< 1/3',
    ours: ofPlain,
    holds: ofPlain < 1 / 3,
  };
}

export function* claims() {
  const matrix = readData('mnist-test');
  const few = firstRows(matrix, 1000);
  yield* countedWork('dense', few, few);
  yield* countedWork('CSR', few, toCsr(rowsOf(few)));
  for (const [k, figures] of SPEED_UPS) {
    const plain = fitFromFirstRows(matrix, k, { algorithm: 'lloyd' });
    for (const [algorithm, expected] of Object.entries(figures)) {
      const ours = plain.seconds / fitFromFirstRows(matrix, k, { algorithm }).seconds;
      yield { claim: `${algorithm}, k = ${k}: speed-up (Table 2)`, expected, ours };
    }
  }
}
