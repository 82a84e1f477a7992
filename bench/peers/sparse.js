// Sparse text beside scikit-learn: 20 Newsgroups as tf-idf, 10 iterations from the same rows.
// SPARSE_K=20,200 picks the values of k. scikit-learn takes minutes at 1000, so it runs once there.

import { pickRows } from '../../test/support/sparse.js';
import { loadNewsgroups, spacedRows } from '../support/documents.js';
import { contendersOn } from '../support/engines.js';
import * as report from '../support/report.js';

const ITERATIONS = 10;
const METHODS = ['kmeans', 'sphericalKmeans'];
const TARGETS = { 20: 2, 200: 15, 1000: 60 };

/** Where the peer takes more seconds than this, it is timed in one round only. */
const SLOW = 3;

/** Among unit rows, float32 decides many near-ties of the first assignment its own way. */
const AGREEMENT = 0.005;

export async function run({ native, engines, rounds }) {
  const { label, matrix } = loadNewsgroups();
  await native?.send('values', matrix.data);
  await native?.send('indices', matrix.indices);
  await native?.send('indptr', matrix.indptr);
  const records = [];
  for (const k of (process.env.SPARSE_K?.split(',') ?? Object.keys(TARGETS)).map(Number)) {
    const rows = spacedRows(matrix, k);
    const options = { k, init: pickRows(matrix, rows), maxIterations: ITERATIONS, tolerance: 0 };
    const request = { cols: matrix.cols, start_rows: rows, max_iter: ITERATIONS, tol: 0 };
    const contenders = {};
    for (const method of METHODS) {
      const byEngine = await contendersOn(engines, matrix, method, () => options);
      for (const name in byEngine) contenders[`${method} ${name}`] = byEngine[name];
    }
    if (native)
      contenders.peer = report.onceIfSlow(
        () => native.call('sklearn_sparse_kmeans', request),
        SLOW,
      );
    const { peer, ...runs } = await report.interleave(contenders, rounds);
    const runOf = (method, engine = engines[0]) => runs[`${method} ${engine.name}`];
    for (const method of METHODS) {
      const { seconds, result } = runOf(method);
      const ratios = engines.map((engine) => [
        engine.name,
        peer && peer.seconds / runOf(method, engine).seconds,
      ]);
      const { algorithm } = result.stats;
      records.push({
        k,
        method,
        algorithm,
        seconds,
        'scikit-learn': peer?.seconds,
        ...Object.fromEntries(ratios),
      });
      if (peer && k in TARGETS)
        report.checkAtLeast(`${method}, k = ${k}`, peer.seconds / seconds, TARGETS[k]);
    }
    if (!peer) continue;
    const gap = Math.abs(peer.inertia / runOf('kmeans').result.inertia - 1);
    report.checkAtMost(`k = ${k}: inertia off scikit-learn's`, gap, AGREEMENT);
  }
  report.printTable(
    `${label}: seconds for ${ITERATIONS} iterations, and the ratio in each engine`,
    records,
  );
}
