// Exact k-means beside native code: 25 iterations from the same centres, float32, tolerance 0.

import fs from 'node:fs';
import { barChart } from '../support/chart.js';
import { loadWorkload, startingCentres } from '../support/data.js';
import { contendersOn } from '../support/engines.js';
import * as report from '../support/report.js';

const ITERATIONS = 25;

/** A peer that takes more seconds than this is timed in one round only. */
const SLOW = 10;

/** scikit-learn's Elkan has no matrix products, so it is left out of the very largest cases. */
const MOST_ELKAN_WORK = 2e10;

/** Float32 peers break near-ties their own way, and so drift a little from the exact result. */
const AGREEMENT = 0.005;

async function nativeContenders(native, matrix, init) {
  if (!native) return {};
  const k = init.length;
  await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
  await native.send('init', Float32Array.from(init.flat()), [k, matrix.cols]);
  const settings = { k, given: true, max_iter: ITERATIONS, tol: 0 };
  const sklearn =
    (algorithm) =>
    (_round, float64 = false) =>
      native.call('sklearn_kmeans', { ...settings, algorithm, float64 });
  const faiss = () => native.call('faiss_kmeans', { k, iterations: ITERATIONS });
  return {
    'scikit-learn Lloyd': sklearn('lloyd'),
    ...(matrix.data.length * k < MOST_ELKAN_WORK && { 'scikit-learn Elkan': sklearn('elkan') }),
    ...(native.hasFaiss && { faiss }),
  };
}

/** A peer that strays in float32 is asked again in float64, to tell its rounding from our error. */
async function checkAgreement(what, inertia, peer, rerun) {
  const gap = (run) => Math.abs(run.inertia / inertia - 1);
  if (gap(peer) <= AGREEMENT) return report.checkAtMost(what, gap(peer), AGREEMENT);
  const retried = `${what} is ${report.figure(gap(peer))} in float32; in float64`;
  report.checkAtMost(retried, gap(await rerun(0, true)), AGREEMENT);
}

function drawChart(file, workloads, records) {
  const names = ['centroidal', 'scikit-learn Lloyd', 'scikit-learn Elkan', 'faiss'];
  const series = names.filter((name) => name in records[0]);
  const groups = records.map((record, i) => ({
    name: record.data,
    note: `${workloads[i].rows} x ${workloads[i].cols}, k = ${record.k}`,
    seconds: series.map((name) => record[name]),
    remark: `${record.ratio.toFixed(1)} times as fast as the next`,
  }));
  fs.writeFileSync(
    file,
    barChart('Exact k-means, 25 iterations: shorter is better', series, groups),
  );
}

export async function run({ native, engines, workloads, embeddings, rounds, chart }) {
  const all = [...workloads, ...embeddings];
  const [records, ratios] = [[], []];
  for (const workload of all) {
    const { label, matrix } = loadWorkload(workload);
    const { k, target } = workload;
    const options = {
      k,
      init: startingCentres(matrix, k),
      maxIterations: ITERATIONS,
      tolerance: 0,
    };
    const contenders = await contendersOn(engines, matrix, 'kmeans', () => options);
    const peers = await nativeContenders(native, matrix, options.init);
    for (const name in peers) contenders[name] = report.onceIfSlow(peers[name], SLOW);
    const runs = await report.interleave(contenders, rounds);
    const { seconds, result } = runs[engines[0].name];
    const record = { data: label, k, algorithm: result.stats.algorithm, centroidal: seconds };
    records.push(record);
    if (!native) continue;
    for (const name in peers) {
      record[name] = runs[name].seconds;
      await checkAgreement(
        `${label}: inertia off ${name}'s`,
        result.inertia,
        runs[name],
        peers[name],
      );
    }
    const fastest = Math.min(...Object.keys(peers).map((name) => record[name]));
    record.ratio = fastest / seconds;
    report.checkAtLeast(`${label}, k = ${k}`, record.ratio, target);
    const byEngine = engines.map(({ name }) => [name, fastest / runs[name].seconds]);
    ratios.push({ data: label, k, ...Object.fromEntries(byEngine) });
  }
  report.printTable('Seconds for 25 iterations; the ratio is to the fastest native peer', records);
  if (native && engines.length > 1) report.printTable('The ratio in each engine', ratios);
  if (native && chart) drawChart(chart, all, records);
}
