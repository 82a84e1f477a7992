import { sphericalKmeans, tfidf } from '../../bindings/index.ts';
import { pickRows } from '../../test/support/sparse.js';
import { readCounts } from '../support/data.js';

export const source = 'Aoyama and Saito, ES-ICP and its EstParams, on 20 Newsgroups';

/** Figures from a float64 run of the algorithms. The paper's corpora are too large to repeat. */
const RUNS = [
  {
    k: 200,
    assignments: 25,
    similarity: 5291.44,
    counts: { mivi: 7.035e9, icp: 3.893e9, es: 2.145e9, 'es-icp': 1.304e9 },
    leastGain: 4.5,
    third: { frequentTerms: 548, valueThreshold: 0.05, survivors: 0.047 },
  },
  {
    k: 1000,
    assignments: 13,
    similarity: 7932.28,
    counts: { mivi: 1.229e10, icp: 4.572e9, 'es-icp': 1.043e9 },
    leastGain: 9,
    third: { frequentTerms: 693, valueThreshold: 0.05, survivors: 0.0074 },
  },
];

function near(claim, expected, ours, tolerance) {
  return { claim, expected, ours, holds: Math.abs(ours / expected - 1) <= tolerance };
}

function readDocuments() {
  const counts = readCounts('20newsgroups');
  const { indptr } = counts;
  const kept = [...Array(counts.rows).keys()].filter((row) => indptr[row] < indptr[row + 1]);
  return tfidf(pickRows(counts, kept), { idf: 'plain' });
}

function* wholeRuns(fit, { k, assignments, similarity, counts, leastGain }) {
  const fits = Object.fromEntries(Object.keys(counts).map((name) => [name, fit(name)]));
  const { labels, inertia, iterations, stats } = fits.mivi;
  yield near(`k = ${k}: assignments`, assignments, iterations, 0);
  yield near(`k = ${k}: summed similarity`, similarity, labels.length - inertia, 1e-5);
  for (const [name, count] of Object.entries(counts)) {
    const claim = `k = ${k}, ${name}: multiplications, millions`;
    const ours = fits[name].stats.multiplications / 1e6;
    yield near(claim, count / 1e6, ours, name.startsWith('es') ? 0.1 : 0.001);
  }
  const isSame = Object.values(fits).every((other) => other.labels.join() === labels.join());
  yield { claim: `k = ${k}: the same labels`, expected: true, ours: isSame, holds: isSame };
  const gain = stats.multiplications / fits['es-icp'].stats.multiplications;
  const claim = `k = ${k}: mivi's multiplications over es-icp's`;
  yield { claim, expected: `${leastGain} or more`, ours: gain, holds: gain >= leastGain };
}

/** The third assignment is the first with the final thresholds. */
function* thirdAssignment(fit, { k, third }, rows) {
  const [before, after] = [1, 2].map((maxIterations) => fit('es-icp', maxIterations).stats);
  const spent = (counter) => after[counter] - before[counter];
  yield near(`k = ${k}: frequent terms`, third.frequentTerms, after.frequentTerms, 0.02);
  yield near(`k = ${k}: value threshold`, third.valueThreshold, after.valueThreshold, 0);
  yield near(`k = ${k}: share that survives`, third.survivors, spent('distances') / rows / k, 0.05);
  const ratio = after.expectedMultiplications / spent('multiplications');
  const claim = `k = ${k}: modelled over counted multiplications`;
  yield { claim, expected: '0.8 to 1.4', ours: ratio, holds: ratio >= 0.8 && ratio <= 1.4 };
}

export function* claims() {
  const data = readDocuments();
  for (const run of RUNS) {
    const { k } = run;
    const seeds = Array.from({ length: k }, (_, j) => Math.floor((j * data.rows) / k));
    const init = pickRows(data, seeds);
    const fit = (algorithm, maxIterations) =>
      sphericalKmeans(data, { k, init, algorithm, maxIterations, tolerance: 0 });
    yield* wholeRuns(fit, run);
    yield* thirdAssignment(fit, run, data.rows);
  }
}
