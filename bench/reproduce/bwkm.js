import { bwkm, kmeans } from '../../bindings/index.ts';
import { triangle } from '../../test/support/generate.js';
import { readData } from '../support/data.js';
import { mean } from '../support/report.js';

export const source = 'Capó 2019, chapter 4';

/** Means over five seeds, against k-means++ with plain Lloyd. Both run until no label changes. */
function compare(data, k) {
  const runs = [0, 1, 2, 3, 4].map((seed) => {
    const options = { k, seed, algorithm: 'lloyd', tolerance: 0 };
    return { ours: bwkm(data, options), plain: kmeans(data, options) };
  });
  const average = (figure) => mean(runs.map(figure));
  return {
    certified: average(({ ours }) => Number(ours.certified)),
    rounds: average(({ ours }) => ours.rounds.length),
    blocks: average(({ ours }) => ours.rounds.at(-1).blocks),
    distances:
      average(({ ours }) => ours.stats.distances) / average(({ plain }) => plain.stats.distances),
    inertia: average(({ ours, plain }) => ours.inertia / plain.inertia),
  };
}

// The expected figures are from a plain float64 run, since the thesis's own data is not at hand.
export function* claims() {
  for (const [name, load, k, expected, most] of [
    ['three Gaussians', () => triangle(100_000), 3, [21, 960, 0.036], [2000, 0.1]],
    ['skin', () => readData('skin'), 10, [30, '7100-8600', '0.08-0.1']],
    ['letter', () => readData('letter'), 10, [undefined, 17_600, 4]],
  ]) {
    const { certified, rounds, blocks, distances, inertia } = compare(load(), k);
    yield {
      claim: `${name}: share of runs certified`,
      expected: 1,
      ours: certified,
      holds: certified === 1,
    };
    yield { claim: `${name}: rounds`, expected: expected[0], ours: rounds };
    yield {
      claim: `${name}: final blocks`,
      expected: expected[1],
      ours: blocks,
      holds: most && blocks < most[0],
    };
    yield {
      claim: `${name}: distances over Lloyd's`,
      expected: expected[2],
      ours: distances,
      holds: most && distances < most[1],
    };
    yield { claim: `${name}: inertia over Lloyd's`, expected: 1, ours: inertia };
  }
  const data = triangle(100_000);
  const ours =
    100 * (bwkm(data, { k: 3, maxRounds: 1 }).inertia / kmeans(data, { k: 3 }).inertia - 1);
  yield {
    claim: 'three Gaussians: excess after the first round, %',
    expected: 'under 1',
    ours,
    holds: ours < 1,
  };
}
