// A model of prototypes in feature space: how it labels new rows, and its saved form.

import { copyDense, storeMatrix, toRows } from '../../core/data/dense.js';
import { type DenseData, type Numbers, describeDense, isList } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import type { Clustering, FitSummary } from '../../core/model/centroid-model.js';
import {
  damaged,
  isListOf,
  readCount,
  readField,
  readIndices,
  readMatrix,
  readNumbers,
  readSummary,
} from '../../core/model/fields.js';
import { readKernel } from '../../core/model/kernel-fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { FeatureSpace, type Geometry } from '../../core/linalg/feature-space.js';
import type { KernelFunction } from '../../core/linalg/kernel-options.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, optional, rule, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type Prototypes, assignRows } from './prototypes.js';

export interface KernelPredictOptions extends RunOptions {
  /** Each new row's kernel with itself. Competitive learning on a precomputed kernel needs it. */
  diagonal?: Numbers | undefined;
}

export interface KernelModel extends FitSummary, Partial<Omit<KernelFunction, 'kernel'>>, Saveable {
  kernel: KernelFunction['kernel'] | 'precomputed';
  /** For a precomputed kernel, a new row holds its kernel values with all the training rows. */
  predict: Method<[data: DenseData, options?: KernelPredictOptions], Int32Array>;
}

export type KernelResult = KernelModel & Clustering;

interface Parts {
  geometry: Geometry;
  cols: number;
  prototypes: Prototypes;
  /** The values of the support, unless the kernel is precomputed. */
  supportRows: Float64Array | undefined;
}

function definePredict({ geometry, cols, prototypes, supportRows }: Parts) {
  return defineMethod((data: DenseData, given?: KernelPredictOptions) => {
    const source = describeDense(data, 'data', cols);
    const diagonalRule = rule<number[]>(
      "a list of each row's kernel with itself",
      (value) => isList(value) && isListOf(Array.from(value), source.rows, Number.isFinite),
    );
    // Without counts to multiply it, the diagonal adds the same to every prototype's cost.
    const isNeeded = !supportRows && prototypes.counts;
    const options = checkOptions('predict', given, {
      diagonal: isNeeded ? diagonalRule : optional(diagonalRule),
      ...runRules(),
    });
    function* work(scope: Scope): Work<Int32Array> {
      const matrix = copyDense(scope, source);
      const wide = supportRows ? geometry.wide : matrix.fields.wide;
      const space = new FeatureSpace(scope, matrix, { ...geometry, wide });
      if (options.diagonal) space.diagonal.view().set(options.diagonal);
      yield* summarize(scope, matrix, 'data');
      let support;
      if (supportRows) {
        yield* space.measureDiagonal();
        support = yield* space.prepare(storeMatrix(scope, supportRows, cols));
      }
      const { labels } = yield* assignRows(space, prototypes, support);
      scope.report('done', 0, 1);
      return labels;
    }
    return { options, work };
  });
}

export function kernelModel(type: string, parts: Parts, summary: FitSummary): KernelModel {
  const { geometry, cols, prototypes, supportRows } = parts;
  const kernel = geometry.kernel ?? { kernel: 'precomputed' as const };
  const fields = () => ({ ...kernel, ...summary, sizes: [...summary.sizes] });
  const listOf = (values?: ArrayLike<number>) => values && Array.from(values);
  return makeModel(fields(), { predict: definePredict(parts) }, () => ({
    type,
    ...fields(),
    cols,
    precision: geometry.wide ? 'float64' : 'float32',
    origin: listOf(geometry.origin),
    support: listOf(prototypes.support),
    supportRows: supportRows && toRows(supportRows, cols),
    owners: listOf(prototypes.owners),
    coefficients: listOf(prototypes.coefficients),
    squares: listOf(prototypes.squares),
    counts: listOf(prototypes.counts),
  }));
}

export function readKernelModel(saved: SavedForm): KernelModel {
  const readLength = (name: string) =>
    readField<unknown[]>(saved, name, 'a list', (v) => Array.isArray(v) && v.length > 0).length;
  const [k, size] = [readLength('squares'), readLength('support')];
  const cols = readCount(saved, 'cols');
  const kernel = saved.kernel === 'precomputed' ? undefined : readKernel(saved);
  const [supportRows, width] = kernel ? readMatrix(saved, 'supportRows') : [];
  if (supportRows && (width !== cols || supportRows.length !== size * cols)) {
    throw damaged(`supportRows must be ${size} x ${cols}`);
  }
  const precision = readField(
    saved,
    'precision',
    'float32 or float64',
    (value) => value === 'float32' || value === 'float64',
  );
  const origin = readNumbers(saved, 'origin', kernel ? cols : 0);
  const owners = saved.owners === undefined ? undefined : readIndices(saved, 'owners', size, k);
  const prototypes = {
    support: readIndices(saved, 'support', size, kernel ? 2 ** 31 : cols),
    owners,
    coefficients: readNumbers(saved, 'coefficients', owners ? size : k * size),
    squares: readNumbers(saved, 'squares', k),
    counts: saved.type === 'competitive-learning' ? readNumbers(saved, 'counts', k) : undefined,
  };
  const geometry = { kernel, origin, wide: precision === 'float64' };
  const parts = { geometry, cols, prototypes, supportRows };
  return kernelModel(saved.type, parts, readSummary(saved, k));
}
