// A model that is its fitted rows: a new row joins the one to which it has the greatest affinity.

import { copyDense, toRows } from '../../core/data/dense.js';
import { type Data, type Source, copyAsSparse, describeData } from '../../core/data/either-form.js';
import {
  type DenseSource,
  type FlatMatrix,
  describeDense,
  isCount,
} from '../../core/data/input.js';
import { inRowSlices } from '../../core/data/sparse.js';
import { labelRows } from '../../core/distance/nearest.js';
import { strongestEntries } from '../../generated/spectral.js';
import type { FitSummary } from '../../core/model/centroid-model.js';
import {
  isListOf,
  readCount,
  readField,
  readFlag,
  readFlat,
  readSummary,
} from '../../core/model/fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import type { Block } from '../../core/runtime/block.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { checkAffinities } from './affinity.js';

/** `inertia` and `iterations` are those of k-means on the embedding. `converged` covers both stages. */
export interface SpectralSummary extends FitSummary {
  /** The k smallest of the Laplacian, ascending. */
  eigenvalues: number[];
  /** The graph's connected components. With more than k, none is split, and some share a cluster. */
  components: number;
  /** Whether every eigenvector met `eigenTolerance`. */
  solverConverged: boolean;
}

export interface SpectralModel extends SpectralSummary, Saveable {
  /**
   * The cluster of each row's nearest fitted row. After a fit on precomputed affinities, a row holds
   * its affinities to the fitted rows, and the greatest decides.
   */
  predict: Method<[data: Data, options?: RunOptions], Int32Array>;
}

type Points = FlatMatrix<Float32Array | Float64Array>;

function* findNearest(scope: Scope, source: DenseSource, points: Points): Work<Block<Int32Array>> {
  const { data: values, rows, cols } = points;
  const queries = copyDense(scope, source);
  const fitted = copyDense(scope, { name: 'points', rows, cols, values, nested: false });
  return yield* labelRows(scope, queries, fitted);
}

function* findStrongest(scope: Scope, source: Source): Work<Block<Int32Array>> {
  const matrix = copyAsSparse(scope, source);
  yield* checkAffinities(scope, matrix);
  const out = scope.array(Int32Array, source.rows);
  yield* inRowSlices(scope, matrix, (begin, end) =>
    scope.call(strongestEntries, matrix, out, begin, end),
  );
  return out;
}

/** `clusters` has the cluster of each fitted row. The model keeps it, and `points`, to itself. */
export function spectralModel(
  summary: SpectralSummary,
  clusters: Int32Array,
  points?: Points,
): SpectralModel {
  const { sizes } = summary;
  const largest = sizes.indexOf(sizes.reduce((a, b) => Math.max(a, b)));
  const predict = defineMethod((data: Data, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    const source = points
      ? describeDense(data, 'data', points.cols)
      : describeData(data, 'data', clusters.length);
    function* work(scope: Scope): Work<Int32Array> {
      const found = yield* points
        ? findNearest(scope, source as DenseSource, points)
        : findStrongest(scope, source);
      const rows = found.load();
      scope.report('done', 0, 1);
      return rows.map((row) => (row < 0 ? largest : clusters[row]));
    }
    return { options, work };
  });
  const fields = () => ({ ...summary, sizes: [...sizes], eigenvalues: [...summary.eigenvalues] });
  return makeModel(fields(), { predict }, () => ({
    type: points ? 'spectral' : 'precomputed-spectral',
    ...fields(),
    clusters: Array.from(clusters),
    points: points && toRows(new Float64Array(points.data), points.cols),
  }));
}

export function readSpectralModel(saved: SavedForm): SpectralModel {
  const readList = (
    name: string,
    expected: string,
    accepts: (item: unknown) => boolean,
    length = 0,
  ) =>
    readField<number[]>(saved, name, expected, (value) => {
      const count = length || (Array.isArray(value) ? value.length : 0);
      return count > 0 && isListOf(value, count, accepts);
    });
  const eigenvalues = readList('eigenvalues', 'a list of finite numbers', Number.isFinite);
  const k = eigenvalues.length;
  const summary = {
    ...readSummary(saved, k),
    eigenvalues,
    components: readCount(saved, 'components'),
    solverConverged: readFlag(saved, 'solverConverged'),
  };
  const points = saved.type === 'spectral' ? readFlat(saved, 'points') : undefined;
  const isCluster = (value: unknown) => isCount(value) && value < k;
  const clusters = readList('clusters', `a count below ${k} for each row`, isCluster, points?.rows);
  return spectralModel(summary, Int32Array.from(clusters), points);
}
