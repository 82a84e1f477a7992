import { kmeans } from '../../bindings/index.ts';
import { firstRows, readData } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Capó, "K-means for massive data" (2019), chapter 6';

const SEEDS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

export function* claims() {
  for (const [name, k, best] of [
    ['a3', 50, 2.894e10],
    ['s1', 15, 8.918e12],
  ]) {
    const data = readData(name);
    for (const init of ['k-means++', 'random']) {
      const fit = (seed) => kmeans(data, { k, init, seed, tolerance: 0, refine: 'split-merge' });
      const reached = SEEDS.filter((seed) => fit(seed).inertia <= best).length;
      const claim = `${name} from ${init}: seeds in 10 that reach ${best.toExponential()}`;
      yield { claim, expected: '9 or more', ours: reached, holds: reached >= 9 };
    }
  }
  // The thesis's own sets are not in the data folder; these are of the same kinds and sizes.
  for (const [name, rows] of [
    ['pendigits', 1797],
    ['segment', 569],
  ]) {
    const data = firstRows(readData(name), rows);
    const fits = (options) =>
      SEEDS.map((seed) =>
        kmeans(data, { k: 50, seed, tolerance: 0, algorithm: 'lloyd', ...options }),
      );
    const [refined, restarted] = [fits({ refine: 'split-merge' }), fits({ restarts: 10 })];
    const ratio = (value) => mean(refined.map(value)) / mean(restarted.map(value));
    const inertia = ratio((model) => model.inertia);
    const claim = `${rows} rows of ${name}, k = 50, over ten restarts`;
    yield { claim: `${claim}: inertia`, expected: 'under 1', ours: inertia, holds: inertia < 1 };
    yield {
      claim: `${claim}: distances`,
      expected: 'about 0.27',
      ours: ratio((model) => model.stats.distances),
    };
  }
}
