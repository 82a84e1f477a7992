// The model of quickMeans, its saved form, and the centres of any model that is given as an option.

import { copyDense } from '../../core/data/dense.js';
import { type DenseData, describeDense } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import {
  type CentroidModel,
  type FitSummary,
  centroidModel,
} from '../../core/model/centroid-model.js';
import { damaged, isListOf, readField, readMatrix, readSummary } from '../../core/model/fields.js';
import { SAVED_FORM, type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { defineMethod, drive } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { type Rule, checkOptions, invalidOption, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import {
  type Centres,
  type FactoredCentres,
  assignThroughChain,
  expandCentres,
} from './centres.js';
import { copyChain, countNonZeros, describeChain } from './chain.js';

export interface QuickMeansModel extends CentroidModel {
  /** The centroids are the rows of their product, each plus `origin`. */
  factors: CsrMatrix[];
  origin: number[];
  nonZeros: number;
  /** The centroids' values for each non-zero. At 1 or less the factors save nothing. */
  compression: number;
}

export function quickMeansModel(
  centres: FactoredCentres,
  { sizes, inertia, iterations, converged }: FitSummary,
): QuickMeansModel {
  const { values, cols, factors } = centres;
  const summary = { sizes, inertia, iterations, converged };
  const dense = centroidModel('quick-means', values, cols, summary);
  const predict = defineMethod((data: DenseData, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    const source = describeDense(data, 'data', cols);
    function* work(scope: Scope): Work<Int32Array> {
      const rows = copyDense(scope, source);
      const labels = scope.array(Int32Array, source.rows);
      yield* assignThroughChain(scope, centres, [rows, 'data'], labels);
      scope.report('done', 0, 1);
      return labels.load();
    }
    return { options, work };
  });
  const nonZeros = countNonZeros(factors);
  return makeModel(
    {
      centroids: dense.centroids,
      ...summary,
      sizes: dense.sizes,
      factors: factors.map((f) => ({
        ...f,
        data: f.data.slice(),
        indices: f.indices.slice(),
        indptr: f.indptr.slice(),
      })),
      origin: Array.from(centres.origin),
      nonZeros,
      compression: values.length / nonZeros,
    },
    { predict, transform: dense.transform },
    () => ({
      type: 'quick-means',
      factors: factors.map((f) => ({
        ...f,
        data: [...f.data],
        indices: [...f.indices],
        indptr: [...f.indptr],
      })),
      origin: Array.from(centres.origin),
      ...summary,
    }),
  );
}

function* readFactoredCentres(scope: Scope, saved: SavedForm): Work<FactoredCentres> {
  const isFilled = (value: unknown) => Array.isArray(value) && value.length > 0;
  const isPoint = (value: unknown) =>
    isFilled(value) && isListOf(value, (value as []).length, Number.isFinite);
  const origin = readField<number[]>(saved, 'origin', 'a list of finite numbers', isPoint);
  const k = readField<number[]>(saved, 'sizes', 'a list of counts', isFilled).length;
  const factors = copyChain(saved.factors, k, origin.length);
  if (!factors) throw damaged(`factors must be ${describeChain(k, origin.length)}`);
  const centres = yield* expandCentres(scope, factors, Float64Array.from(origin));
  if (!centres.squares.every(Number.isFinite))
    throw damaged('the product of its factors overflows');
  return centres;
}

export function readQuickMeansModel(saved: SavedForm): QuickMeansModel {
  const centres = drive({
    options: { threads: 1 },
    work: (scope) => readFactoredCentres(scope, saved),
  });
  return quickMeansModel(centres, readSummary(saved, centres.squares.length));
}

export function hasCentres(saved: unknown): saved is SavedForm {
  return ['kmeans', 'quick-means'].includes(Object(saved).type);
}

/** Takes a model to its saved form, which is the same whether it was fitted or loaded. */
export function modelRule(): Rule<SavedForm> {
  return (value, name) => {
    const saved = (value as Partial<Saveable> | null | undefined)?.[SAVED_FORM]?.();
    if (hasCentres(saved) && Array.isArray(saved.origin ?? saved.centroids)) return saved;
    throw invalidOption(
      name,
      'a kmeans or quickMeans model of dense rows, not a copy of one',
      value,
    );
  };
}

export function countColumns(saved: SavedForm): number {
  return ((saved.origin ?? (saved.centroids as unknown[])[0]) as number[]).length;
}

export function* readCentres(scope: Scope, saved: SavedForm): Work<Centres> {
  if (saved.type === 'quick-means') return yield* readFactoredCentres(scope, saved);
  const [values, cols] = readMatrix(saved, 'centroids');
  return { values, cols };
}
