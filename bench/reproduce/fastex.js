import { fastEx } from '../../bindings/index.ts';
import { distanceFromPosterior } from '../../test/support/chain.js';
import { topicDocuments, variationOfInformation } from '../../test/support/mixtures.js';
import { csrOfEntries } from '../../test/support/sparse.js';
import { readCounts } from '../support/data.js';

export const source = 'Ahmed, Ravi, Narayanamurthy and Smola 2012';

const SWEEPS = 20;

function sample(data, k, options) {
  const { labels, stats } = fastEx(data, {
    k,
    maxIterations: SWEEPS,
    tolerance: 0,
    init: 'random',
    ...options,
  });
  const visits = SWEEPS * data.rows;
  const gap = variationOfInformation(labels, data.labels);
  return { gap, values: stats.distances / visits, moves: stats.moves / visits };
}

/** The training rows, with the words that are in 5 to 1,131 of them. */
function newsgroups() {
  const rows = 11_314;
  const { data, indices, indptr, cols, labels } = readCounts('20newsgroups');
  const documents = new Int32Array(cols);
  for (const column of indices.subarray(0, indptr[rows])) documents[column]++;
  let kept = 0;
  const places = documents.map((count) => (count >= 5 && count <= 1131 ? kept++ : -1));
  const entriesOf = (_, row) =>
    Array.from(indices.subarray(indptr[row], indptr[row + 1]), (column, i) => [
      places[column],
      data[indptr[row] + i],
    ]).filter(([place]) => place >= 0);
  return {
    ...csrOfEntries(Array.from({ length: rows }, entriesOf), kept),
    labels: labels.slice(0, rows),
  };
}

// The paper's Wikipedia samples are not public. Expected figures are from a plain float64 sampler.
export function* claims() {
  for (const proposal of ['tempered', 'exact']) {
    const ours = distanceFromPosterior({ proposal }, 200_000);
    const claim = `${proposal}: total variation from the enumerated posterior`;
    yield { claim, expected: 'under 0.02', ours, holds: ours < 0.02 };
  }

  const topics = topicDocuments({ k: 100 });
  const [few, some, usual] = [8, 32, 128].map((bits) => sample(topics, 100, { bits }));
  yield { claim: 'topics, tempered: VI', expected: 0.35, ours: usual.gap, holds: usual.gap < 1 };
  yield {
    claim: 'topics, tempered: exact values a visit',
    expected: 'at most 5',
    ours: usual.values,
    holds: usual.values <= 5,
  };
  yield {
    claim: 'Figure 1, 32 bits: VI',
    expected: 1.4,
    ours: some.gap,
    holds: some.gap > usual.gap,
  };
  yield { claim: 'Figure 1, 8 bits: VI', expected: 2.4, ours: few.gap, holds: few.gap > some.gap };
  const { gap: uniform } = sample(topics, 100, { uniformShare: 1 });
  yield { claim: 'topics, uniform: VI', expected: 3.1, ours: uniform, holds: uniform > few.gap };
  yield {
    claim: 'topics, exact: VI',
    expected: 0.7,
    ours: sample(topics, 100, { proposal: 'exact' }).gap,
  };
  const bound = sample(topics, 100, { proposal: 'bound', bits: 32 });
  yield { claim: 'topics, bound: VI', expected: 10.3, ours: bound.gap };
  yield { claim: 'topics, bound: moves a visit', expected: 'under 0.01', ours: bound.moves };

  const news = newsgroups();
  for (const [name, options, expected] of [
    ['exact', { proposal: 'exact' }, 3],
    ['tempered', {}, 4],
    ['uniform', { uniformShare: 1 }, 3.6],
    ['bound', { proposal: 'bound' }, 8.6],
  ]) {
    yield { claim: `20 Newsgroups, ${name}: VI`, expected, ours: sample(news, 20, options).gap };
  }
}
