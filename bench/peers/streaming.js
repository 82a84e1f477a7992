// A long stream's memory, and mini-batch k-means beside scikit-learn's and beside exact k-means.

import { kmeans, miniBatchKmeans, streamingKmeans, tfidf } from 'centroidal';
import { blobs, uniformSource } from '../../test/support/generate.js';
import { MissingData, loadWorkload, readCounts } from '../support/data.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import * as report from '../support/report.js';

const [BATCH_ROWS, COLS, K] = [10_000, 32, 50];

/** Fresh rows, each a random centre plus noise that is uniform in a cube of side 1. */
export function streamRows(rows) {
  const centres = blobs({ rows: K, cols: COLS, clusters: 1, spread: 1 }).data;
  const uniform = uniformSource(1);
  const noise = Float32Array.from({ length: 2 ** 18 }, () => uniform() - 0.5);
  return withPeakMemory(() => {
    const model = streamingKmeans({ k: K });
    let fitting = 0;
    while (model.rowsSeen < rows) {
      const data = new Float32Array(BATCH_ROWS * COLS);
      for (let place = 0; place < data.length; place += COLS) {
        const centre = COLS * Math.floor(uniform() * K);
        const start = Math.floor(uniform() * (noise.length - COLS));
        for (let j = 0; j < COLS; j++) data[place + j] = centres[centre + j] + noise[start + j];
      }
      fitting += report.timed(() =>
        model.partialFit({ data, rows: BATCH_ROWS, cols: COLS }),
      ).seconds;
    }
    return { fitting, excess: model.inertia / ((rows * COLS) / 12) - 1 };
  });
}

function checkStream() {
  const { peak, result } = isolated(import.meta.url, 'streamRows', 20e6);
  const took = report.figure(result.fitting);
  report.checkAtMost(`20 million rows, fitted in ${took} s: peak MB of the process`, peak, 300);
  report.checkAtMost('inertia off that of the noise, %', Math.abs(100 * result.excess), 1);
}

async function compare(data, matrix, k, native, rounds) {
  const contender = (fit) => (seed) => {
    const { seconds, result } = report.timed(() => fit(matrix, { k, seed }));
    return { seconds, inertia: result.inertia };
  };
  const contenders = { kmeans: contender(kmeans), 'mini-batch': contender(miniBatchKmeans) };
  if (native) {
    await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
    contenders['scikit-learn'] = (seed) =>
      native.call('sklearn_mini_batch', { k, random_state: seed });
  }
  const { kmeans: exact, ...others } = await report.interleave(contenders, rounds);
  const inertiaOf = ({ runs }) => report.mean(runs.map(({ inertia }) => inertia));
  const record = { data, k, 'kmeans, s': exact.seconds };
  for (const [name, other] of Object.entries(others)) {
    record[`${name}, s`] = other.seconds;
    record[`${name}, excess %`] = 100 * (inertiaOf(other) / inertiaOf(exact) - 1);
  }
  return record;
}

export async function run({ native, workloads, rounds }) {
  checkStream();
  const records = [];
  for (const workload of workloads) {
    const { label, matrix } = loadWorkload(workload);
    records.push(await compare(label, matrix, workload.k, native, rounds));
  }
  try {
    records.push(
      await compare('20newsgroups', tfidf(readCounts('20newsgroups')), 20, null, rounds),
    );
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
  }
  report.printTable('Default calls; the excess is of inertia, over that of kmeans', records);
}
