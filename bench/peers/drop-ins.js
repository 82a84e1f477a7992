// The drop-ins beside the packages that they replace, on letter, from the same centres.

import * as ml from 'centroidal/compat/ml-kmeans';
import skmeans from 'centroidal/compat/skmeans';
import * as realMl from 'ml-kmeans';
import realSkmeans from 'skmeans';
import { rowsOf, uniformSource } from '../../test/support/generate.js';
import { WORKLOADS, loadWorkload, startingCentres } from '../support/data.js';
import { check, checkAtLeast, interleave, printTable, timed } from '../support/report.js';

export async function run({ rounds }) {
  const workload = WORKLOADS.find(({ name }) => name === 'letter');
  const { label, matrix } = loadWorkload(workload);
  const { k } = workload;
  const rows = rowsOf(matrix);
  // Nudged off the whole numbers, so that no label hangs on the rounding of a tie.
  const uniform = uniformSource(1);
  const centres = startingCentres(matrix, k).map((row) => row.map((x) => x + uniform() / 100));
  const fitMl = ({ kmeans }) =>
    kmeans(rows, k, { initialization: centres, tolerance: 0, maxIterations: 300 }).clusters;
  const fitSkmeans = (fit) => fit(rows, k, [...centres]).idxs;
  const records = [];
  for (const [name, fit, ours, real] of [
    ['ml-kmeans', fitMl, ml, realMl],
    ['skmeans', fitSkmeans, skmeans, realSkmeans],
  ]) {
    const runs = await interleave(
      { ours: () => timed(() => fit(ours)), real: () => timed(() => fit(real)) },
      rounds,
    );
    check(`${name}: the same labels`, runs.ours.result.join() === runs.real.result.join());
    const ratio = runs.real.seconds / runs.ours.seconds;
    records.push({ package: name, 'drop-in': runs.ours.seconds, real: runs.real.seconds, ratio });
  }
  printTable(`Seconds to converge on ${label}, k = ${k}`, records);
  for (const record of records) checkAtLeast(`${record.package}: ratio`, record.ratio, 10);
}
