import { SIGMOID, SOURCE, compareWithExact } from '../support/cats.js';
import { sampleOf, unitRows } from '../support/kernel-methods.js';
import { median } from '../support/report.js';

export const source = `${SOURCE}, on 10,000 MNIST images`;

export function* claims() {
  const unit = unitRows(sampleOf('mnist-train', 10_000).matrix);
  const all = compareWithExact(unit, { ...SIGMOID, sampleSize: 32 }, 3);
  for (const [name, field, paper] of [
    ['exact', 'exact', 19.11],
    ['cats', 'distortion', 19.125],
  ]) {
    const ours = median(all(field));
    const [expected, holds] = [`${paper}, to 2%`, Math.abs(ours / paper - 1) <= 0.02];
    yield {
      claim: `${name}: median distortion of 3 starts`,
      expected,
      ours: ours.toFixed(2),
      holds,
    };
  }
  yield {
    claim: 'median NMI with exact',
    expected: '0.86 to 0.91',
    ours: median(all('agreement')),
  };
  const saving = median(all('saving'));
  const claim = "the whole matrix over an iteration's kernel values";
  yield { claim, expected: '10 or more', ours: saving, holds: saving >= 10 };
}
