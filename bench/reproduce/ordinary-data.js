import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as centroidal from '../../bindings/index.ts';
import { federatedKernelKmeans } from '../../bindings/edge/distributed/index.ts';
import { rowsOf } from '../../test/support/generate.js';
import { writeIn } from '../../test/support/process.js';
import { atLeast, atMost } from '../support/claims.js';
import { readData } from '../support/data.js';
import { loadRecords } from '../support/records.js';
import { mean } from '../support/report.js';
import { readBundled, standardized } from '../support/tables.js';

export const source = 'no paper: default options on tables with outliers, repeats and offsets';

const { adjustedRandIndex, kmeans } = centroidal;
const SEEDS = [0, 1, 2, 3, 4];

const below = (claim, ours, limit, record) => ({
  claim,
  expected: `${limit} or less`,
  ours,
  ...atMost(ours, limit, record),
});
const above = (claim, ours, limit, record) => ({
  claim,
  expected: `${limit} or more`,
  ours,
  ...atLeast(ours, limit, record),
});
const meanInertia = (fit, data, options) =>
  mean(SEEDS.map((seed) => fit(data, { ...options, seed }).inertia));

function* outlierClaims() {
  const eeg = readData('eeg-eye-state');
  for (const k of [10, 25]) {
    const ratio = meanInertia(kmeans, eeg, { k }) / meanInertia(kmeans, eeg, { k, tolerance: 0 });
    yield below(`EEG, k = ${k}: kmeans over tolerance 0`, ratio, 1.01);
  }
  for (const [name, k] of [
    ['eeg-eye-state', 10],
    ['shuttle', 25],
  ]) {
    const data = readData(name);
    const ratio =
      meanInertia(centroidal.miniBatchKmeans, data, { k }) / meanInertia(kmeans, data, { k });
    yield below(`${name}, k = ${k}: miniBatchKmeans over kmeans`, ratio, 1.25);
  }
  const s1 = rowsOf(readData('s1'));
  const ratio =
    meanInertia(centroidal.rpkm, [...s1, [1e9, 5e5]], { k: 16 }) /
    meanInertia(centroidal.rpkm, s1, { k: 15 });
  yield below('s1 and a far row: rpkm over its inertia without', ratio, 1.3);
}

function* tableClaims() {
  const cancer = readBundled('breast_cancer');
  const scaled = standardized(cancer.rows);
  const repeated = centroidal.spectralClustering([...scaled, ...Array(10).fill(scaled[0])], {
    k: 2,
  });
  const found = repeated.labels.slice(0, scaled.length);
  yield above(
    'breast cancer and ten copies: spectral, ARI',
    adjustedRandIndex(found, cancer.labels),
    0.775,
  );
  for (const [form, rows] of Object.entries({ raw: cancer.rows, standardized: scaled })) {
    const { topographicError } = centroidal.selfOrganizingMap(rows);
    yield below(`breast cancer, ${form}: topographic error of a map`, topographicError, 0.15);
  }

  const wine = readBundled('wine');
  const onWine = (fit, rows, options) =>
    mean(
      SEEDS.map((seed) =>
        adjustedRandIndex(fit(rows, { k: 3, seed, ...options }).labels, wine.labels),
      ),
    );
  const { competitiveLearning, kernelKmeans } = centroidal;
  const shifted = standardized(wine.rows).map((row) => row.map((x) => x + 1000));
  yield above(
    'wine + 1000: competitive, linear, ARI',
    onWine(competitiveLearning, shifted, { kernel: 'linear' }),
    0.865,
  );
  yield above(
    'wine: competitive, gamma 1e-6, ARI',
    onWine(competitiveLearning, shifted, { gamma: 1e-6 }),
    0.865,
  );
  const [ours, other] = [competitiveLearning, kernelKmeans].map((fit) =>
    onWine(fit, wine.rows, { kernel: 'sigmoid' }),
  );
  yield above('raw wine: competitive less kernelKmeans, sigmoid, ARI', ours - other, -0.05);

  const digits = readBundled('digits');
  const { labels } = centroidal.fastEx(digits.rows, { k: 10, family: 'gaussian' });
  yield above('digits: Gaussian fastEx, ARI', adjustedRandIndex(labels, digits.labels), 0.6);
}

async function* federatedClaims() {
  const { rows } = readBundled('digits');
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  const files = [0, 1, 2].map((m) =>
    writeIn(folder, `${m}.csv`, rows.slice(599 * m, 599 * (m + 1)).join('\n')),
  );
  let gamma;
  for (const k of [10, 30]) {
    const fit = await federatedKernelKmeans(files, { k });
    ({ gamma } = JSON.parse(centroidal.saveModel(fit)));
    yield {
      claim: `digits, k = ${k}: federated, iterations`,
      expected: 'converged',
      ours: fit.iterations,
      holds: fit.converged,
    };
    yield below(`digits, k = ${k}: federated, warnings`, fit.warnings.length, 0);
  }
  const { warnings } = await federatedKernelKmeans(files, { k: 10, gamma: 16 * gamma });
  const codes = warnings.map(({ code }) => code);
  yield {
    claim: 'digits, 16 times the gamma: federated warns',
    expected: 'POOR_FIT',
    ours: codes.join(),
    holds: codes.includes('POOR_FIT'),
  };
  fs.rmSync(folder, { recursive: true });
}

export async function* claims() {
  yield* outlierClaims();
  yield* tableClaims();
  yield* federatedClaims();
  const sets = await loadRecords();
  for (const [method, name, k, limit] of [
    ['clustSplitter', 'segment', 2, 0.1],
    ['incrementalClustering', 'd15112', 10, 1.41],
  ]) {
    const { matrix, records } = sets.find((set) => set.name === name);
    const { record } = records.find((other) => other.k === k);
    const excess = 100 * (centroidal[method](matrix, { k }).inertia / record - 1);
    yield below(`${name}, k = ${k}: ${method} over the record, %`, excess, limit);
  }
}
