import { sphericalKmeans, tfidf } from '../../bindings/index.ts';
import { pickRows } from '../../test/support/sparse.js';
import { atMost } from '../support/claims.js';
import { readCounts } from '../support/data.js';
import { timed } from '../support/report.js';

export const source = 'Schubert, Lang and Feher (2021), on the training part of 20 Newsgroups';

const TRAINING_ROWS = 11_314;

/**
 * The most similarities, as a share of the standard count, and Table 3's milliseconds at k = 50. Elkan's
 * work is nearly all in the first iterations, and this matrix needs fewer than the paper's 54.
 */
const VARIANTS = {
  'simplified-elkan': { most: 0.3, milliseconds: 1876, record: 0.368 },
  elkan: { most: 0.3, milliseconds: 6683, record: 0.368 },
  'simplified-hamerly': { most: 0.9, milliseconds: 5298 },
  hamerly: { most: 0.9, milliseconds: 9542 },
};
const STANDARD_MILLISECONDS = 6755;

/** Table 2 at k = 100: the change in the objective against uniform seeds, in percent. */
const SEEDINGS = { 'k-means++': 4.09, 'afk-mc2': 0.11 };
const SEEDS = [0, 1, 2];

function* variantClaims(data) {
  const options = { k: 50, init: 'random', tolerance: 0, threads: 1 };
  const fit = (algorithm) => timed(() => sphericalKmeans(data, { ...options, algorithm }));
  const standard = fit('standard');
  const shares = {};
  for (const [name, { most, milliseconds, record }] of Object.entries(VARIANTS)) {
    const { result, seconds } = fit(name);
    const isSame = result.labels.join() === standard.result.labels.join();
    yield { claim: `${name}: the standard labels`, expected: true, ours: isSame, holds: isSame };
    const ours = (shares[name] = result.stats.distances / standard.result.stats.distances);
    const claim = `${name}: share of cosines in ${result.iterations} iterations`;
    yield { claim, expected: `< ${most} in 54`, ours, ...atMost(ours, most, record) };
    yield {
      claim: `${name}: speed-up (Table 3)`,
      expected: STANDARD_MILLISECONDS / milliseconds,
      ours: standard.seconds / seconds,
    };
  }
  const fewer = shares.elkan / shares.hamerly;
  yield { claim: 'elkan over hamerly', expected: '< 1', ours: fewer, holds: fewer < 1 };
  for (const name of ['elkan', 'hamerly']) {
    const ours = shares[name] / shares[`simplified-${name}`];
    yield { claim: `${name} over simplified`, expected: '<= 1.01', ours, holds: ours <= 1.01 };
  }
}

/** The paper's k-means++ takes one draw for each seed. */
function* seedingClaims(data) {
  const objective = (init) =>
    SEEDS.reduce(
      (sum, seed) => sum + sphericalKmeans(data, { k: 100, init, trials: 1, seed }).inertia,
      0,
    );
  const uniform = objective('random');
  for (const [init, expected] of Object.entries(SEEDINGS)) {
    const ours = 100 * (objective(init) / uniform - 1);
    yield { claim: `${init}: objective against uniform seeds, % (Table 2)`, expected, ours };
    const holds = Math.abs(ours) < 2;
    yield { claim: `${init}: as on the paper's other data`, expected: 'within 2', ours, holds };
  }
}

export function* claims() {
  const counts = readCounts('20newsgroups');
  const hasTerms = (row) => counts.indptr[row + 1] > counts.indptr[row];
  const data = tfidf(pickRows(counts, [...Array(TRAINING_ROWS).keys()].filter(hasTerms)));
  yield* variantClaims(data);
  yield* seedingClaims(data);
}
