// SILK's time on a million rows as the number of seeds grows, beside that of k-means++.

import { geekRules } from '../../bindings/methods/geek/options.ts';
import { describeGeekData } from '../../bindings/methods/geek/rows.ts';
import { findSeeds } from '../../bindings/methods/geek/seeds.ts';
import { openSpace } from '../../bindings/methods/geek/space.ts';
import { seedCentroids } from '../../bindings/index.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { checkOptions } from '../../bindings/core/runtime/options.ts';
import { shardsInMemory } from '../../bindings/core/runtime/shards.ts';
import { farBlobs } from '../../test/support/geek.js';
import { checkAtMost, figure, interleave, median, printTable, timed } from '../support/report.js';

const [ROWS, COLS] = [1_000_000, 16];

/** A fit up to its seed groups. The assignment that would follow does grow with their number. */
function seed(data, options) {
  let voting;
  const onProgress = ({ phase }) => phase === 'seeding' && (voting ??= performance.now());
  const given = checkOptions('geek', { ...options, onProgress }, geekRules());
  function* work(scope) {
    const shards = shardsInMemory(scope, [yield* describeGeekData(data, given).load(scope)]);
    const random = new Random(0);
    return yield* findSeeds(scope, yield* openSpace(scope, shards, given, random), random);
  }
  const { seconds, result } = timed(() => drive({ options: given, work }));
  return {
    seconds,
    silk: (performance.now() - voting) / 1000,
    seeds: result.groups.starts.length - 1,
  };
}

function checkGrowth(what, few, many) {
  const title = `${what}, ${figure(many.seeds / few.seeds)} times the seeds`;
  for (const key of ['SILK', 'with hashing'])
    checkAtMost(`${title}: ${key}`, many[key] / few[key], 1.25);
}

export async function run({ rounds }) {
  const [coarse, middle, fine] = [100, 1000, 10_000].map((clusters) =>
    farBlobs({ clusters, each: ROWS / clusters, cols: COLS, noise: 0.01 }),
  );
  const cases = [
    [coarse, { buckets: 100, minSeedSize: 10 }],
    [middle, { buckets: 1000, minSeedSize: 10 }],
    [fine, { buckets: 10_000, minSeedSize: 100 }],
    [fine, { buckets: 10_000, minSeedSize: 10 }],
  ];
  const results = await interleave(
    cases.map((it) => () => seed(...it)),
    rounds,
  );
  const records = cases.map(([, options], i) => {
    const { seeds, seconds, runs } = results[i];
    return { ...options, seeds, SILK: median(runs.map((it) => it.silk)), 'with hashing': seconds };
  });
  printTable(`Seconds on ${ROWS} x ${COLS} rows, in as many tight groups as buckets`, records);
  const plusPlus = (k) => ({ seeds: k, seconds: timed(() => seedCentroids(fine, { k })).seconds });
  printTable('k-means++ on the last of those, once', [100, 400].map(plusPlus));
  checkGrowth('the same buckets', records[2], records[3]);
  checkGrowth('100 times the buckets', records[0], records[3]);
}
