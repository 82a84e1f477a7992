// Federated fits beside the exact kernel matrix.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { allocateMatrix, toRows, valuesOf } from '../../bindings/core/data/dense.ts';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { federatedKernelKmeans } from '../../bindings/edge/distributed/index.ts';
import { kmeans, normalizedMutualInformation } from '../../bindings/index.ts';
import { blockEigen } from '../../bindings/core/linalg/block-eigen.ts';
import { fillKernel, prepareRows } from '../../bindings/core/linalg/kernel-function.ts';
import { multiply } from '../../bindings/core/linalg/product.ts';
import { drive } from '../../bindings/core/runtime/driver.ts';
import { product, transposed } from '../../test/reference/linalg.js';
import { factorsOf } from '../../test/support/federated.js';
import { writeShards } from '../../test/support/shards.js';
import { mean } from './report.js';

export const PAPER = 'A Communication Efficient Federated Kernel k-Means';
export const CLIENTS = 5;

export async function fitFederated({ data, rows, cols }, options) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-clients-'));
  const counts = Array.from({ length: CLIENTS }, (_, m) => Math.floor((rows + m) / CLIENTS));
  const files = writeShards(folder, 'client', { data: Float32Array.from(data), cols }, counts);
  return federatedKernelKmeans(files, options).finally(() =>
    fs.rmSync(folder, { recursive: true }),
  );
}

/** The rows of U Lambda^(1/2), from the largest eigenpairs of the whole kernel matrix. */
export function exactEmbedding(matrix, gamma, count) {
  function* work(scope) {
    const data = yield* loadDataset(scope, describeDense(matrix, 'data'));
    const kernel = { kernel: 'gaussian', gamma, offset: 1, degree: 1 };
    const rows = yield* prepareRows(scope, kernel, data.matrix, data.summary.mean, false);
    const K = allocateMatrix(scope, data.rows, data.rows, false);
    yield* fillKernel(scope, kernel, rows, rows, K);
    const apply = (block, out) => multiply(scope, K, block, out);
    const operator = { size: data.rows, cost: data.rows ** 2, apply };
    const { values, vectors } = yield* blockEigen(scope, operator, { count, tolerance: 1e-5 });
    const scaled = valuesOf(scope, vectors).map((x, i) => x * Math.sqrt(values[i % count]));
    return toRows(scaled, count);
  }
  return drive({ options: {}, work });
}

const squaredNorm = (values) => values.reduce((sum, x) => sum + x * x, 0);
const overlap = (columns, rows) => squaredNorm(product(columns, rows).flat());

/** The most that t |H_t H_t^T - K_s|^2 / N^2 reaches in any round t. */
export function worstScaledError(model, matrix, exact) {
  const count = exact[0].length;
  // A column of B has the squared length sigma - eta lambda, and one of H has lambda more.
  const embeddings = factorsOf(model, matrix).map((B) =>
    transposed(B)
      .slice(0, count)
      .map((column) => {
        const scale = Math.sqrt(1 + model.shrinkage / squaredNorm(column));
        return column.map((x) => scale * x);
      }),
  );
  const last = model.embed(matrix);
  embeddings.push(transposed(toRows(last.data, last.cols)));
  const own = overlap(transposed(exact), exact);
  // The columns of H are orthogonal.
  const errors = embeddings.map(
    (H) => squaredNorm(H.map(squaredNorm)) - 2 * overlap(H, exact) + own,
  );
  return Math.max(...errors.map((error, t) => ((t + 1) * error) / matrix.rows ** 2));
}

export function convergenceClaim(name, models, matrix, exact, bound) {
  const ours = Math.max(...models.map((model) => worstScaledError(model, matrix, exact)));
  const claim = `${name}: the most of t times the error, in 50 rounds`;
  return { claim, expected: `< ${bound}`, ours, holds: ours < bound };
}

/** The mean NMI of the fits, against that of k-means on the exact embedding. */
export function qualityClaim(name, models, matrix, exact, labels) {
  const scoreOf = (found) => normalizedMutualInformation(labels, found);
  const k = models[0].sizes.length;
  const best = mean(
    models.map((_, seed) => scoreOf(kmeans(exact, { k, seed, restarts: 10 }).labels)),
  );
  const ours = mean(models.map((model) => scoreOf(model.predict(matrix))));
  const claim = `${name}: mean NMI of ${models.length} seeds`;
  return { claim, expected: `${best.toFixed(3)} - 0.04`, ours, holds: best - ours < 0.04 };
}

export async function fitSeeds(matrix, options, count) {
  const models = [];
  for (let seed = 0; seed < count; seed++)
    models.push(await fitFederated(matrix, { ...options, seed }));
  return models;
}
