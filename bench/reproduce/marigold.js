import { kmeans } from '../../bindings/index.ts';
import { cosineTransform } from '../../test/reference/cosine.js';
import { normalSource, rowsOf } from '../../test/support/generate.js';
import { firstRows, readData } from '../support/data.js';
import { figure, interleave, timed } from '../support/report.js';

export const source =
  'Mortensen et al., "Marigold: Efficient k-means Clustering in High Dimensions" (2023)';

const ALGORITHMS = ['elkan-hamerly', 'stepwise', 'marigold'];
const DIGIT_SIDE = 28;

/** Bilinear, with pixel centres at the halves. */
function upscale({ data, rows }, side) {
  const places = Array.from({ length: side }, (_, j) => {
    const place = Math.min(Math.max(((j + 0.5) * DIGIT_SIDE) / side - 0.5, 0), DIGIT_SIDE - 1);
    const before = Math.min(Math.floor(place), DIGIT_SIDE - 2);
    return { before, share: place - before };
  });
  const result = new Float32Array(rows * side * side);
  let index = 0;
  for (let row = 0; row < rows; row++) {
    for (const y of places) {
      for (const x of places) {
        const at = (row * DIGIT_SIDE + y.before) * DIGIT_SIDE + x.before;
        const top = data[at] * (1 - x.share) + data[at + 1] * x.share;
        const bottom = data[at + DIGIT_SIDE] * (1 - x.share) + data[at + DIGIT_SIDE + 1] * x.share;
        result[index++] = top * (1 - y.share) + bottom * y.share;
      }
    }
  }
  return { data: result, rows, cols: side * side };
}

/**
 * `expected` has the percentage of Lloyd's coefficients that a float64 run of each algorithm reads.
 * The paper has plots only. `most` is what Marigold must stay under.
 */
function* workloads() {
  const digits = readData('mnist-test');
  yield {
    name: 'MNIST 28 x 28',
    matrix: firstRows(digits, 2000),
    k: 50,
    expected: [12.8, 17.8, 4.4],
    most: 6,
  };
  yield {
    name: 'MNIST 128 x 128',
    matrix: upscale(firstRows(digits, 1000), 128),
    k: 50,
    expected: [13.6, 0.82, 0.26],
    most: 0.5,
  };
  yield {
    name: 'MNIST 256 x 256',
    matrix: upscale(firstRows(digits, 1000), 256),
    k: 50,
    rounds: 1,
  };
  // The transform of these rows is the pixels, so the levels run over those.
  const inverses = rowsOf(digits, 2000).flatMap((row) =>
    cosineTransform(row, [DIGIT_SIDE, DIGIT_SIDE], true),
  );
  yield {
    name: 'MNIST without the DCT',
    matrix: { ...digits, rows: 2000, data: Float32Array.from(inverses) },
    k: 50,
    expected: [12.8, 79.8, 14.3],
  };
  const data = Float32Array.from({ length: 1000 * 1024 }, normalSource(1));
  yield {
    name: 'noise 32 x 32',
    matrix: { data, rows: 1000, cols: 1024 },
    k: 20,
    expected: [49, 99.6, 50],
  };
}

async function* compare({ name, matrix, k, expected, most, rounds = 3 }) {
  const side = Math.sqrt(matrix.cols);
  const options = { k, init: rowsOf(matrix, k), shape: [side, side], tolerance: 0 };
  const contender = (algorithm) => [
    algorithm,
    () => timed(() => kmeans(matrix, { ...options, algorithm })),
  ];
  const runs = await interleave(
    Object.fromEntries(['lloyd', ...ALGORITHMS].map(contender)),
    rounds,
  );
  const lloyd = runs.lloyd.result;
  const isSame = ALGORITHMS.map((algorithm) => runs[algorithm].result).every(
    ({ labels, iterations }) =>
      iterations === lloyd.iterations && labels.join() === lloyd.labels.join(),
  );
  yield {
    claim: `${name}: Lloyd's labels and ${lloyd.iterations} iterations`,
    expected: 'same',
    ours: isSame ? 'same' : 'different',
    holds: isSame,
  };
  for (const [i, algorithm] of ALGORITHMS.entries()) {
    const { coefficients } = runs[algorithm].result.stats;
    const ours = (100 * coefficients) / (lloyd.stats.distances * matrix.cols);
    const isClose = expected && Math.abs(ours / expected[i] - 1) < 0.25;
    const holds = algorithm === 'marigold' && most ? ours < most : isClose;
    yield {
      claim: `${name}: ${algorithm}, % of coefficients`,
      expected: expected?.[i],
      ours,
      holds,
    };
  }
  for (const [algorithm, { seconds }] of Object.entries(runs)) {
    yield {
      claim: `${name}: ${algorithm}, ms (speed over lloyd)`,
      expected: algorithm === 'marigold' && most ? '(about 10)' : undefined,
      ours: `${figure(1000 * seconds)} (${figure(runs.lloyd.seconds / seconds)})`,
    };
  }
}

export async function* claims() {
  for (const workload of workloads()) yield* compare(workload);
}
