import { kernelKmeans } from '../../bindings/index.ts';
import { SIGMOID, SOURCE, compareWithExact } from '../support/cats.js';
import { sampleOf, unitRows } from '../support/kernel-methods.js';
import { median } from '../support/report.js';

export const source = `${SOURCE}, table 1`;

export function* claims() {
  // The paper does not say so, but its distortions are those of unit rows.
  const unit = unitRows(sampleOf('pendigits').matrix);
  const all = compareWithExact(unit, { ...SIGMOID, sampleSize: 33 }, 20);
  for (const [name, field] of [
    ['exact', 'exact'],
    ['cats', 'distortion'],
  ]) {
    const best = Math.min(...all(field));
    const claim = `pendigits, ${name}: least distortion of 20 starts`;
    yield { claim, expected: '3.5447; at most 3.60', ours: best.toFixed(4), holds: best <= 3.6 };
  }
  const nmi = median(all('agreement'));
  const expected = '0.91 to 0.99; at least 0.95';
  yield { claim: 'pendigits: median NMI with exact', expected, ours: nmi, holds: nmi >= 0.95 };

  const { matrix } = sampleOf('pendigits', 4000);
  const gamma = kernelKmeans(matrix, { k: 1, algorithm: 'cats', maxIterations: 0 }).gamma / 2;
  const some = compareWithExact(matrix, { kernel: 'gaussian', gamma, sampleSize: 20 }, 5);
  const ratio = Math.max(...some('approximate').map((value, i) => value / some('distortion')[i]));
  yield {
    claim: '4,000 rows, Gaussian: approximate over true distortion, worst of 5',
    expected: 'under 1.01; sample means give 1.03',
    ours: ratio.toFixed(4),
    holds: ratio < 1.01,
  };
  const ours = median(some('agreement'));
  const claim = '4,000 rows, Gaussian: median NMI with exact';
  yield { claim, expected: 'about 0.98; at least 0.95', ours, holds: ours >= 0.95 };
}
