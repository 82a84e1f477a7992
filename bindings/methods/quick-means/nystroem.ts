// Nyström features with a model's centres as landmarks (Giffon et al., 2021, section 4.6). With W the
// kernel matrix of the landmarks and c a row's kernel values with them, its features are W^(-1/2) c.

import {
  type DenseMatrix,
  allocateMatrix,
  copyDense,
  loadMatrix,
  storeMatrix,
  toRows,
  valuesOf,
} from '../../core/data/dense.js';
import { type DenseData, type FlatMatrix, describeDense } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { allocateDistances } from '../../core/distance/pairwise.js';
import type { CentroidModel } from '../../core/model/centroid-model.js';
import { damaged, readField, readMatrix } from '../../core/model/fields.js';
import { readKernel } from '../../core/model/kernel-fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { fillKernel, kernelOverflow, prepareRows } from '../../core/linalg/kernel-function.js';
import {
  type KernelFunction,
  type KernelOptions,
  kernelRules,
} from '../../core/linalg/kernel-options.js';
import { multiply, productOf } from '../../core/linalg/product.js';
import { reshaped, rowRange } from '../../core/linalg/vectors.js';
import { scaledEigenvectors } from '../../core/linalg/whitening.js';
import { type Method, defineMethod, drive } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { fitKernel } from '../../kmeans/kernel-geometry.js';
import type { Centres } from './centres.js';
import { type Landmarks, compareWithLandmarks, storeLandmarks } from './landmarks.js';
import { countColumns, hasCentres, modelRule, readCentres } from './model.js';

/** Rows go through in blocks of about this many values. */
const BLOCK_VALUES = 2 ** 18;

export interface NystroemOptions extends KernelOptions, RunOptions {
  /** What `kmeans`, `quickMeans` or `loadModel` returned. Its centres are the landmarks. */
  model: CentroidModel;
}

export interface NystroemMap extends KernelFunction, Saveable {
  /** The eigenvalues of the landmarks' kernel matrix that were kept. */
  rank: number;
  /** A feature for each landmark. Dot products of features approximate the kernel. */
  transform: Method<[data: DenseData, options?: RunOptions], FlatMatrix>;
  /** |K - F F^T| / |K| in the Frobenius norm, for the kernel matrix and features of these rows. */
  approximationError: Method<[data: DenseData, options?: RunOptions], number>;
}

interface Whitening {
  /** W^(-1/2), row-major. */
  matrix: Float64Array;
  rank: number;
}

function* whiten(scope: Scope, { kernel, rows }: Landmarks): Work<Whitening> {
  const k = rows.matrix.fields.rows;
  scope.requireRoom(32 * k * k, `Whitening ${k} landmarks`, 'Use a model with fewer centres.');
  const vectors = allocateMatrix(scope, k, k);
  yield* fillKernel(scope, kernel, rows, rows, vectors);
  const kept = yield* scaledEigenvectors(scope, vectors, (value) => Math.sqrt(Math.sqrt(value)));
  const product = yield* productOf(scope, kept, kept, { transposeLeft: true });
  return { matrix: loadMatrix(scope, product), rank: kept.fields.rows };
}

function* sumSquares(scope: Scope, matrix: DenseMatrix): Work<number> {
  const line = reshaped(scope, matrix, 1, matrix.fields.rows * matrix.fields.cols);
  const [sum] = valuesOf(scope, yield* productOf(scope, line, line, { transposeRight: true }));
  if (!Number.isFinite(sum)) throw kernelOverflow();
  return sum;
}

function* mapRows(
  scope: Scope,
  data: DenseMatrix,
  landmarks: Landmarks,
  whitening: Float64Array,
  share: number,
): Work<FlatMatrix> {
  const { rows, cols } = data.fields;
  const k = landmarks.rows.matrix.fields.rows;
  const features = allocateDistances(rows, k);
  const matrix = storeMatrix(scope, whitening, k);
  const blockRows = 512 * Math.ceil(BLOCK_VALUES / Math.max(cols, k) / 512);
  for (let first = 0; first < rows; first += blockRows) {
    const release = scope.mark();
    const count = Math.min(blockRows, rows - first);
    const values = yield* compareWithLandmarks(
      scope,
      landmarks,
      rowRange(scope, data, first, count),
    );
    const block = yield* productOf(scope, values, matrix);
    yield* sumSquares(scope, block);
    features.data.set(valuesOf(scope, block), first * k);
    release();
    scope.report('mapping', 0, (share * (first + count)) / rows);
  }
  return features;
}

/** Goes through the lower triangle in blocks, so the kernel matrix is never held. */
function* measureError(
  scope: Scope,
  data: DenseMatrix,
  landmarks: Landmarks,
  whitening: Float64Array,
): Work<number> {
  const { kernel, origin } = landmarks;
  const { data: values, rows, cols } = yield* mapRows(scope, data, landmarks, whitening, 0.1);
  const features = storeMatrix(scope, values, cols);
  const all = yield* prepareRows(scope, kernel, data, origin);
  const side = Math.sqrt(BLOCK_VALUES);
  const part = (matrix: DenseMatrix, first: number) =>
    rowRange(scope, matrix, first, Math.min(side, rows - first));
  let [total, gap] = [0, 0];
  for (let i = 0; i < rows; i += side) {
    for (let j = 0; j <= i; j += side) {
      const release = scope.mark();
      const [left, right] = [i, j].map((first) => ({
        matrix: part(all.matrix, first),
        squares: all.squares.part(first),
      }));
      const block = allocateMatrix(scope, left.matrix.fields.rows, right.matrix.fields.rows);
      const copies = i === j ? 1 : 2;
      yield* fillKernel(scope, kernel, left, right, block);
      total += copies * (yield* sumSquares(scope, block));
      yield* multiply(scope, part(features, i), part(features, j), block, {
        transposeRight: true,
        scale: -1,
        keep: 1,
      });
      gap += copies * (yield* sumSquares(scope, block));
      release();
    }
    scope.report('measuring', 0, 0.1 + 0.9 * Math.min((i + side) / rows, 1) ** 2);
  }
  return Math.sqrt(gap / (total || 1));
}

function nystroemMap(
  model: SavedForm,
  centres: Centres,
  kernel: KernelFunction,
  { matrix, rank }: Whitening,
): NystroemMap {
  const define = <Result>(
    name: string,
    query: (
      scope: Scope,
      data: DenseMatrix,
      landmarks: Landmarks,
      whitening: Float64Array,
    ) => Work<Result>,
  ) =>
    defineMethod((data: DenseData, given?: RunOptions) => {
      const options = checkOptions(name, given, runRules());
      const source = describeDense(data, 'data', centres.cols);
      function* work(scope: Scope): Work<Result> {
        const rows = copyDense(scope, source);
        yield* summarize(scope, rows, 'data');
        const result = yield* query(
          scope,
          rows,
          yield* storeLandmarks(scope, centres, kernel),
          matrix,
        );
        scope.report('done', 0, 1);
        return result;
      }
      return { options, work };
    });
  return makeModel(
    { ...kernel, rank },
    {
      transform: define('transform', (...parameters) => mapRows(...parameters, 1)),
      approximationError: define('approximationError', measureError),
    },
    () => ({
      type: 'nystroem',
      ...kernel,
      rank,
      model,
      whitening: toRows(matrix, Math.sqrt(matrix.length)),
    }),
  );
}

export function readNystroemMap(saved: SavedForm): NystroemMap {
  const model = readField<SavedForm>(saved, 'model', 'a kmeans or quickMeans model', hasCentres);
  const centres = drive({ options: { threads: 1 }, work: (scope) => readCentres(scope, model) });
  const k = centres.values.length / centres.cols;
  const [matrix, cols] = readMatrix(saved, 'whitening');
  if (cols !== k || matrix.length !== k * k) throw damaged(`whitening must be ${k} x ${k}`);
  const isRank = (value: unknown) =>
    Number.isInteger(value) && Number(value) >= 0 && Number(value) <= k;
  const rank = readField<number>(saved, 'rank', `a count of at most ${k}`, isRank);
  return nystroemMap(model, centres, readKernel(saved), { matrix, rank });
}

/** Kernel features from the centres of a model. The data serves only to choose a missing `gamma`. */
export const nystroem: Method<[data: DenseData, options: NystroemOptions], NystroemMap> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('nystroem', given, {
      model: modelRule(),
      ...kernelRules(),
      ...runRules(),
    });
    describeDense(data, 'data', countColumns(options.model));
    const source = describeDense(data, 'data');
    function* work(scope: Scope): Work<NystroemMap> {
      const matrix = copyDense(scope, source);
      const summary = yield* summarize(scope, matrix, 'data');
      const { kernel } = yield* fitKernel(scope, { matrix, summary }, options);
      const centres = yield* readCentres(scope, options.model);
      const whitening = yield* whiten(scope, yield* storeLandmarks(scope, centres, kernel));
      scope.report('done', 0, 1);
      return nystroemMap(options.model, centres, kernel, whitening);
    }
    return { options, work };
  });
