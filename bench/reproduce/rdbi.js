import { kmeans } from '../../bindings/index.ts';
import { readData } from '../support/data.js';
import { median, timed } from '../support/report.js';
import { near } from '../support/seeding.js';

export const source = 'Kumar and Reddy 2017, robust density based initialisation';

const fit = (matrix, k, options) =>
  kmeans(matrix, { k, init: 'rdbi', tolerance: 0, maxIterations: 2000, ...options });

/** RDBI-FA beside the filtering algorithm from random rows, both run until nothing moves. */
function* againstRandomStarts(k, work, time) {
  const matrix = readData('astronaut');
  const run = (options) => {
    const filtering = { algorithm: 'kd-tree', leafSize: 10, ...options };
    const { seconds, result } = timed(() => fit(matrix, k, filtering));
    const { stats, iterations, inertia } = result;
    return {
      seconds,
      inertia,
      iterations,
      work: stats.candidates / (iterations + 1) / matrix.rows,
    };
  };
  const random = [0, 1, 2].map((seed) => run({ init: 'random', seed }));
  const rdbi = run({});
  const where = `k = ${k} (astronaut for Lena)`;
  const claim = `Table 3: distances per pixel of RDBI-FA, far fewer, ${where}`;
  yield { claim, expected: work, ours: rdbi.work, holds: rdbi.work < work / 4 };
  for (const [name, expected] of [['seconds', time], ['iterations'], ['inertia']]) {
    const ours = rdbi[name] / median(random.map((run) => run[name]));
    yield { claim: `${name} over FA's from random rows, ${where}`, expected, ours };
  }
}

export function* claims() {
  // The first two figures are from a plain float64 run; the third is the paper's Table 5 times k.
  for (const [name, k, without, withPass, paper] of [
    ['segment', 7, 1.3805e7, 1.3971e7, 1.33e7],
    ['pendigits', 10, 4.9302e7, 4.9302e7, 4.72e7],
    ['letter', 26, 6.1796e5, 6.1796e5, 5.92e5],
    ['shuttle', 7, 5.9267e8, 8.3844e8, 6.58e8],
  ]) {
    const matrix = readData(name);
    const inertias = [0, 0.1].map((noiseShare) => fit(matrix, k, { noiseShare }).inertia);
    yield near(`${name}: inertia without the noise pass`, without, inertias[0], 1e-4);
    yield near(`${name}: inertia with it`, withPass, inertias[1], 1e-4);
    yield { claim: `${name}: Table 5`, expected: paper, ours: inertias[1] };
  }
  yield near('s1: three times the best inertia', 2.63e13, fit(readData('s1'), 15).inertia, 0.01);
  yield* againstRandomStarts(64, 21.76, '0.65 to 0.69');
  yield* againstRandomStarts(256, 87.04, '0.65 to 0.69');
}
