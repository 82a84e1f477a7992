// A model that is the history of its fit: new rows go through the same rounds as a client's did.

import {
  type DenseMatrix,
  copyDense,
  storeMatrix,
  toRows,
  valuesOf,
} from '../../core/data/dense.js';
import { type DenseData, type FlatMatrix, describeDense, isCount } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { labelRows } from '../../core/distance/nearest.js';
import type { FitSummary } from '../../core/model/centroid-model.js';
import {
  damaged,
  readCount,
  readField,
  readMatrix,
  readNumbers,
  readSummary,
} from '../../core/model/fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import {
  Factor,
  type History,
  MOST_FEATURES,
  MOST_MIX,
  MOST_ROUNDS,
  MOST_SEED,
  countKept,
} from './factor.js';

/** `inertia` is in the embedding, and `iterations` are on the coreset. `converged` covers both stages. */
export interface FederatedSummary extends FitSummary {
  /** Estimates of the kernel matrix's largest, one for each column of the embedding. */
  eigenvalues: number[];
  /** The paper's lambda. Directions with a smaller eigenvalue are lost. */
  shrinkage: number;
  /** The directions that the last round kept. The embedding has no more columns than this. */
  rank: number;
}

export interface FederatedModel extends FederatedSummary, Saveable {
  gamma: number;
  /** The nearest centre of each row's embedding. */
  predict: Method<[data: DenseData, options?: RunOptions], Int32Array>;
  /** Rows whose dot products approximate the largest part of the kernel. */
  embed: Method<[data: DenseData, options?: RunOptions], FlatMatrix>;
}

/** The model keeps `history` and `centres` to itself. */
export function federatedModel(
  summary: FederatedSummary,
  history: History,
  centres: Float64Array,
): FederatedModel {
  const { mean, gamma, features, seed, mixes } = history;
  const cols = summary.eigenvalues.length;
  const define = <Result>(name: string, use: (scope: Scope, rows: DenseMatrix) => Work<Result>) =>
    defineMethod((data: DenseData, given?: RunOptions) => {
      const options = checkOptions(name, given, runRules());
      const source = describeDense(data, 'data', mean.length);
      function* work(scope: Scope): Work<Result> {
        const matrix = copyDense(scope, source);
        yield* summarize(scope, matrix, source.name);
        const result = yield* use(scope, (yield* Factor.replay(scope, matrix, history)).kept);
        scope.report('done', 0, 1);
        return result;
      }
      return { options, work };
    });
  const predict = define('predict', function* (scope, embedding) {
    const labels = yield* labelRows(scope, embedding, storeMatrix(scope, centres, cols));
    return labels.load();
  });
  const embed = define('embed', function* (scope, embedding) {
    // Only a model that was tampered with can overflow.
    yield* summarize(scope, embedding, 'the embedding');
    return {
      data: new Float64Array(valuesOf(scope, embedding)),
      rows: embedding.fields.rows,
      cols,
    };
  });
  const { sizes, eigenvalues } = summary;
  const fields = () => ({ ...summary, sizes: [...sizes], eigenvalues: [...eigenvalues], gamma });
  return makeModel(fields(), { predict, embed }, () => ({
    type: 'federated-kernel-kmeans',
    ...fields(),
    centres: toRows(centres, cols),
    mean: Array.from(mean),
    features,
    seed,
    mixes: mixes.map((mix) => Array.from(mix)),
  }));
}

function readHistory(saved: SavedForm): History {
  const readInRange = (name: string, least: number, most: number) =>
    readField<number>(saved, name, `a count from ${least} to ${most}`, (value) => {
      return isCount(value) && value >= least && value <= most;
    });
  const isSmall = (value: unknown) => typeof value === 'number' && Math.abs(value) <= MOST_MIX;
  const mean = readField<number[]>(saved, 'mean', 'a list of finite numbers', (value) => {
    return Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);
  });
  const mixes = readField<number[][]>(saved, 'mixes', 'lists of small numbers', (value) => {
    const isMix = (mix: unknown) => Array.isArray(mix) && mix.every(isSmall);
    return Array.isArray(value) && value.length <= MOST_ROUNDS && value.every(isMix);
  });
  return {
    mean: Float64Array.from(mean),
    gamma: readField(saved, 'gamma', 'a finite number above 0', (value) => {
      return Number.isFinite(value) && Number(value) > 0;
    }),
    features: readInRange('features', 1, MOST_FEATURES),
    seed: readInRange('seed', 0, MOST_SEED),
    mixes: mixes.map((mix) => Float64Array.from(mix)),
  };
}

export function readFederatedModel(saved: SavedForm): FederatedModel {
  const history = readHistory(saved);
  const [centres, cols] = readMatrix(saved, 'centres');
  if (countKept(history) !== cols) throw damaged('its mixes do not lead to its centres');
  const summary = {
    ...readSummary(saved, centres.length / cols),
    eigenvalues: Array.from(readNumbers(saved, 'eigenvalues', cols)),
    shrinkage: readField<number>(saved, 'shrinkage', 'a finite number', Number.isFinite),
    rank: readCount(saved, 'rank'),
  };
  return federatedModel(summary, history, centres);
}
