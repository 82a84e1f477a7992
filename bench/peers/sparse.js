// Sparse text beside scikit-learn: 20 Newsgroups as tf-idf, 10 iterations from the same rows.
// SPARSE_K=20,200 picks the values of k. scikit-learn takes minutes at 1000, so it runs once there.

import { kmeans, sphericalKmeans } from 'centroidal';
import { pickRows } from '../../test/support/sparse.js';
import { loadNewsgroups, spacedRows } from '../support/documents.js';
import * as report from '../support/report.js';

const ITERATIONS = 10;
const TARGETS = { 20: 2, 200: 10, 1000: 25 };

/** From this k on, the peer is timed in one round only. */
const SLOW_K = 200;

/** Among unit rows, float32 decides many near-ties of the first assignment its own way. */
const AGREEMENT = 0.005;

export async function run({ native, rounds }) {
  const { label, matrix } = loadNewsgroups();
  await native?.send('values', matrix.data);
  await native?.send('indices', matrix.indices);
  await native?.send('indptr', matrix.indptr);
  const records = [];
  for (const k of (process.env.SPARSE_K?.split(',') ?? Object.keys(TARGETS)).map(Number)) {
    const rows = spacedRows(matrix, k);
    const options = { k, init: pickRows(matrix, rows), maxIterations: ITERATIONS, tolerance: 0 };
    const request = { cols: matrix.cols, start_rows: rows, max_iter: ITERATIONS, tol: 0 };
    let last;
    const sklearn = async () =>
      k >= SLOW_K && last ? last : (last = await native.call('sklearn_sparse_kmeans', request));
    const contenders = {
      kmeans: () => report.timed(() => kmeans(matrix, options)),
      sphericalKmeans: () => report.timed(() => sphericalKmeans(matrix, options)),
      ...(native && { peer: sklearn }),
    };
    const { peer, ...ours } = await report.interleave(contenders, rounds);
    for (const [method, { seconds, result }] of Object.entries(ours)) {
      const ratio = peer && peer.seconds / seconds;
      const { algorithm } = result.stats;
      records.push({ k, method, algorithm, seconds, 'scikit-learn': peer?.seconds, ratio });
      if (peer && k in TARGETS) report.checkAtLeast(`${method}, k = ${k}`, ratio, TARGETS[k]);
    }
    if (!peer) continue;
    const gap = Math.abs(peer.inertia / ours.kmeans.result.inertia - 1);
    report.checkAtMost(`k = ${k}: inertia off scikit-learn's`, gap, AGREEMENT);
  }
  report.printTable(`${label}: seconds for ${ITERATIONS} iterations`, records);
}
