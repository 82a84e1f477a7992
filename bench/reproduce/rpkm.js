import { kmeans, rpkm } from '../../bindings/index.ts';
import { triangle } from '../../test/support/generate.js';
import { readData } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Capó 2019, chapter 3';

// Expected figures without a table number are from a plain float64 run.
export function* claims() {
  for (const [name, expected] of [
    ['s1', '4 16 58 181 489 1230'],
    ['a3', '4 16 64 232 690 1877'],
    ['skin', '8 58 360 1698 6132 17343'],
  ]) {
    const ours = rpkm(readData(name), { k: 1 })
      .levels.map(({ cells }) => cells)
      .join(' ');
    yield { claim: `${name}: cells on levels 1 to 6`, expected, ours, holds: ours === expected };
  }
  const options = { k: 3, algorithm: 'lloyd', tolerance: 0 };
  for (const rows of [10_000, 200_000]) {
    const data = triangle(rows);
    const ratio = rpkm(data, { ...options, levels: 4 }).inertia / kmeans(data, options).inertia;
    yield {
      claim: `Table 3.1, ${rows} rows: excess over Lloyd at level 4, %`,
      expected: 0.3,
      ours: 100 * (ratio - 1),
      holds: ratio < 1.005,
    };
    const ours = rpkm(data, options).stats.distances;
    yield {
      claim: `Table 3.1, ${rows} rows: distances to level 6`,
      expected: 26_781,
      ours,
      holds: ours < 50_000,
    };
  }
  for (const [name, k, best, forgy, plusPlus] of [
    ['s1', 15, 8.918e12, 1.49, 1.23],
    ['a3', 50, 2.894e10, 1.48, 1.24],
  ]) {
    const data = readData(name);
    for (const [init, expected] of [
      ['random', forgy],
      ['k-means++', plusPlus],
    ]) {
      const ours = mean(
        Array.from({ length: 10 }, (_, seed) => rpkm(data, { k, init, seed }).inertia / best),
      );
      yield { claim: `${name}: inertia over the best known, init ${init}`, expected, ours };
    }
  }
}
