// A large corpus in many clusters: the time and memory of the algorithms on an inverted index.

import { createHash } from 'node:crypto';
import { sphericalKmeans } from 'centroidal';
import { zipfDocuments } from '../../test/support/sparse.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { check, checkAtMost, printTable } from '../support/report.js';

const CORPUS = { rows: 200_000, cols: 100_000, terms: 100, topics: 500 };
const OPTIONS = { k: 2000, init: 'random', maxIterations: 3 };
const ALGORITHMS = ['mivi', 'es-icp', 'auto'];
const MOST_MEGABYTES = 1500;

export async function measure(algorithm, corpus, options) {
  const data = zipfDocuments(corpus);
  const { seconds, peak, result } = await withPeakMemory(() =>
    sphericalKmeans(data, { ...options, algorithm }),
  );
  const labels = createHash('sha1').update(result.labels).digest('hex');
  return { algorithm, seconds, peak, labels, stats: result.stats };
}

export function run() {
  const runs = ALGORITHMS.map((name) =>
    isolated(import.meta.url, 'measure', name, CORPUS, OPTIONS),
  );
  printTable(
    `${CORPUS.rows} generated documents, k = ${OPTIONS.k}, ${OPTIONS.maxIterations} iterations`,
    runs.map(({ algorithm, seconds, peak, stats }) => ({
      algorithm,
      ran: stats.algorithm,
      seconds,
      'multiplications, 1e9': stats.multiplications / 1e9,
      'peak, MB': Math.round(peak),
    })),
  );
  check('all give the same labels', new Set(runs.map(({ labels }) => labels)).size === 1);
  for (const { algorithm, peak } of runs) {
    checkAtMost(`${algorithm}: peak MB, the input included`, peak, MOST_MEGABYTES);
  }
}
