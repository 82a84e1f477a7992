import {
  competitiveLearning,
  kernelKmeans,
  normalizedMutualInformation,
} from '../../bindings/index.ts';
import { normalSource, makeRows } from '../../test/support/generate.js';
import { balanceOf, sampleOf, seeds } from '../support/kernel-methods.js';
import { mean, timed } from '../support/report.js';

export const source = 'Wu, Zheng and Lai, "Approximate kernel competitive learning" (2015)';

function meansOf({ matrix, classes }, options, runs) {
  const method = options.algorithm === 'nystroem' ? kernelKmeans : competitiveLearning;
  const fits = seeds(runs).map((seed) => timed(() => method(matrix, { k: 10, seed, ...options })));
  const over = (value) => mean(fits.map(({ result }) => value(result)));
  return {
    nmi: over(({ labels }) => normalizedMutualInformation(labels, classes)),
    deviation: over((model) => balanceOf(model).deviation),
    smallest: over((model) => balanceOf(model).smallest),
    seconds: mean(fits.map(({ seconds }) => seconds)),
  };
}

const atLeast = (claim, ours, least) => ({
  claim,
  expected: `${least} or more`,
  ours,
  holds: ours >= least,
});
const atMost = (claim, ours, most) => ({
  claim,
  expected: `${most} or less`,
  ours,
  holds: ours <= most,
});

function* onPendigits() {
  const data = sampleOf('pendigits');
  const seconds = {};
  for (const algorithm of ['akcl', 'pakcl']) {
    const ours = meansOf(data, { algorithm, landmarks: 100, batchSize: 1000 }, 5);
    yield atLeast(`pendigits, ${algorithm}: NMI`, ours.nmi, 0.68);
    yield atMost(`pendigits, ${algorithm}: deviation of sizes`, ours.deviation, 200);
    yield atLeast(`pendigits, ${algorithm}: smallest over mean size`, ours.smallest, 0.68);
    seconds[algorithm] = ours.seconds;
  }
  const { deviation } = meansOf(data, { algorithm: 'nystroem', landmarks: 100 }, 5);
  yield {
    claim: 'pendigits, nystroem: deviation of sizes',
    expected: 'about 418',
    ours: deviation,
  };
  const ours = seconds.pakcl / seconds.akcl;
  yield { claim: "pakcl's time over akcl's", expected: '0.085 to 0.248 in Matlab', ours };
}

function* onMnist() {
  const many = sampleOf('mnist-train', 10_000);
  const plain = meansOf(many, { algorithm: 'nystroem', landmarks: 200 }, 3);
  for (const algorithm of ['akcl', 'pakcl']) {
    const { deviation, nmi } = meansOf(many, { algorithm, landmarks: 200 }, 3);
    const name = `10,000 MNIST images, ${algorithm}`;
    yield atMost(`${name}: deviation of sizes over nystroem's`, deviation / plain.deviation, 0.5);
    yield { claim: `${name}: NMI over nystroem's`, expected: '1.1', ours: nmi / plain.nmi };
  }
  const few = sampleOf('mnist-train', 3000);
  const exact = meansOf(few, { algorithm: 'kcl' }, 2);
  for (const algorithm of ['akcl', 'pakcl']) {
    const { nmi, seconds } = meansOf(few, { algorithm, landmarks: 1000 }, 2);
    const name = `3,000 images, 1,000 landmarks, ${algorithm}`;
    yield atMost(`${name}: NMI below kcl's`, exact.nmi - nmi, 0.02);
    const expected = '30 to 210 on larger sets, in Matlab';
    yield { claim: `${name}: speed over kcl's`, expected, ours: exact.seconds / seconds };
  }
}

export function* claims() {
  yield* onPendigits();
  yield* onMnist();
  const normal = normalSource(1);
  const matrix = makeRows(2000, 2, (i, j) => normal() + (i < 200 && j === 0 ? 5 : 0));
  const classes = matrix.map((_, i) => Number(i < 200));
  const { nmi } = meansOf({ matrix, classes }, { k: 2, algorithm: 'akcl' }, 3);
  yield { claim: 'blobs of 1,800 and 200 rows: NMI', expected: 'poor, about 0.16', ours: nmi };
}
