import { concordanceIndex, sparsePkl } from '../../bindings/index.ts';
import { LOSSES } from '../../bindings/learning/sparse-pkl/objective.ts';
import { GAMMA, splitDavis } from '../support/davis.js';
import { mean, timed } from '../support/report.js';

export const source = 'Karmitsa, Joki, Airola and Pahikkala 2025, sparse pairwise kernel learning';

/** Training pairs, then Table 4's concordance index and squared error at each share. */
const PAPER = {
  S1: [6638, { 1: [0.818, 0.483], 0.2: [0.812, 0.5] }],
  S2: [3234, { 1: [0.792, 0.565], 0.2: [0.784, 0.59] }],
  S3: [3404, { 1: [0.684, 0.823], 0.2: [0.677, 0.874] }],
  S4: [3381, { 1: [0.635, 0.958], 0.2: [0.625, 0.956] }],
};

/** The paper has five splits of each. One split of S1 takes as long as five of another. */
const SEEDS = { S1: [1], S2: [1, 2, 3, 4, 5], S3: [1, 2, 3, 4, 5], S4: [1, 2, 3, 4, 5] };

function run({ training, validation, test }, share, loss) {
  const { result, seconds } = timed(() =>
    sparsePkl(training, { gamma: GAMMA, share, loss, validation }),
  );
  const predictions = result.predict(test);
  return {
    seconds,
    isSparse: result.feasible && result.nonZeros <= share * training.pairs.length,
    index: concordanceIndex(test.labels, predictions),
    error: mean(test.labels.map((label, i) => (label - predictions[i]) ** 2)),
  };
}

function* eachLoss() {
  const split = splitDavis('S2', 1);
  for (const loss of Object.keys(LOSSES)) {
    const { index, isSparse } = run(split, 0.2, loss);
    const claim = `S2, share 0.2, one split, ${loss}: concordance index`;
    yield { claim: isSparse ? claim : `${claim} (not within the share)`, ours: index };
  }
}

export function* claims() {
  for (const [setting, [pairs, table]] of Object.entries(PAPER)) {
    const splits = SEEDS[setting].map((seed) => splitDavis(setting, seed));
    const count = splits[0].training.pairs.length;
    yield {
      claim: `${setting}: training pairs`,
      expected: pairs,
      ours: count,
      holds: count === pairs,
    };
    const indices = {};
    for (const share of [1, 0.2]) {
      const runs = splits.map((split) => run(split, share));
      const meanOf = (name) => mean(runs.map((each) => each[name]));
      const [where, [index, error]] = [`${setting}, share ${share}`, table[share]];
      indices[share] = meanOf('index');
      yield { claim: `${where}: concordance index`, expected: index, ours: indices[share] };
      yield { claim: `${where}: mean squared error`, expected: error, ours: meanOf('error') };
      yield { claim: `${where}: seconds for a fit`, ours: meanOf('seconds') };
      if (share === 1) continue;
      const [expected, ours] = [runs.length, runs.filter(({ isSparse }) => isSparse).length];
      yield {
        claim: `${where}: splits within the share`,
        expected,
        ours,
        holds: ours === expected,
      };
    }
    if (setting !== 'S2') continue;
    const [ours, cost] = [indices[0.2], indices[1] - indices[0.2]];
    yield {
      claim: 'S2, share 0.2: concordance index of at least',
      expected: 0.74,
      ours,
      holds: ours >= 0.74,
    };
    yield {
      claim: 'S2: index lost to sparsity, at most',
      expected: 0.02,
      ours: cost,
      holds: cost <= 0.02,
    };
  }
  yield* eachLoss();
}
