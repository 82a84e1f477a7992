import { rowsOf } from '../../test/support/generate.js';
import { toCsr } from '../../test/support/sparse.js';
import { readData } from '../support/data.js';
import { fitFromFirstRows } from '../support/exact-fit.js';

export const source = 'Bottesch, Bühler and Kächele (2016), Algorithm 4, on the MNIST test set';

/** Shares from a float64 run of the algorithm. The paper's Table 1 is for 800,000 images. */
const RUNS = [
  { k: 100, blockLength: 4, avoided: 0.949, atFirst: 0.774, still: 0.41, speedUp: 3.5 },
  { k: 100, blockLength: 8, avoided: 0.791, atFirst: 0.465, still: 0.41 },
  { k: 1000, blockLength: 4, avoided: 0.981, atFirst: 0.932, still: 0.66, speedUp: 5.8 },
  { k: 1000, blockLength: 8, avoided: 0.91, atFirst: 0.738, still: 0.66 },
];

function near(claim, expected, ours) {
  return { claim, expected, ours, holds: Math.abs(ours - expected) <= 0.01 };
}

/** The same shares from CSR rows, and the paper's rule for the length of a block. */
function* sparseClaims(matrix) {
  const [{ k, blockLength, avoided, still }] = RUNS;
  const sparse = toCsr(rowsOf(matrix));
  const fitWith = (options) => fitFromFirstRows(matrix, k, options, sparse);
  const fit = fitWith({ algorithm: 'block-vector', blockLength });
  const plain = fitWith({ algorithm: 'lloyd' });
  const pairs = matrix.rows * (k - 1) * fit.iterations;
  const name = `CSR, k = ${k}, blocks of ${blockLength}`;
  yield near(`${name}: distances avoided`, avoided, fit.prunedPairs / (pairs - fit.stillPairs));
  yield near(`${name}: pairs skipped as still`, still, fit.stillPairs / pairs);
  const isSame = fit.labels === plain.labels;
  yield { claim: `${name}: the labels of lloyd`, expected: true, ours: isSame, holds: isSame };
  yield { claim: `${name}: speed-up (Table 2)`, expected: 3.5, ours: plain.seconds / fit.seconds };
  const ours = fitWith({ algorithm: 'block-vector', maxIterations: 0 }).blockLength;
  const holds = ours > 4 && ours <= 8;
  yield { claim: 'CSR: block length for 0.3 of the entries', expected: '5 to 8', ours, holds };
}

export function* claims() {
  const matrix = readData('mnist-test');
  yield* sparseClaims(matrix);
  for (const { k, blockLength, avoided, atFirst, still, speedUp } of RUNS) {
    const name = `k = ${k}, blocks of ${blockLength}`;
    const options = { algorithm: 'block-vector', blockLength };
    const first = fitFromFirstRows(matrix, k, { ...options, maxIterations: 0 });
    const fit = fitFromFirstRows(matrix, k, options);
    const passPairs = matrix.rows * (k - 1);
    const pairs = passPairs * fit.iterations;
    yield near(`${name}: distances avoided`, avoided, fit.prunedPairs / (pairs - fit.stillPairs));
    yield near(`${name}: in the first pass`, atFirst, first.prunedPairs / passPairs);
    yield near(`${name}: pairs skipped as still`, still, fit.stillPairs / pairs);
    if (!speedUp) continue;
    const plain = fitFromFirstRows(matrix, k, { algorithm: 'lloyd' });
    const isSame = fit.labels === plain.labels;
    yield { claim: `${name}: the labels of lloyd`, expected: true, ours: isSame, holds: isSame };
    yield {
      claim: `${name}: speed-up (Table 2)`,
      expected: speedUp,
      ours: plain.seconds / fit.seconds,
    };
  }
}
