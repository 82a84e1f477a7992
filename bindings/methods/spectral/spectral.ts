import { loadMatrix, valuesOf } from '../../core/data/dense.js';
import { type Data, type Source, describeData } from '../../core/data/either-form.js';
import { type FlatMatrix, describeDense, requireRows } from '../../core/data/input.js';
import type { Clustering } from '../../core/model/centroid-model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnOfSizes, warnOfStop } from '../../core/model/warnings.js';
import { pickRows } from '../../core/data/rows.js';
import { placeFarRows } from '../../kmeans/far-rows.js';
import { GRAPH_SHARE, buildAffinity } from './affinity.js';
import { embed } from './embedding.js';
import { tieEqualRows } from './equal-rows.js';
import { type SpectralModel, spectralModel } from './model.js';
import { type SpectralOptions, type SpectralSettings, checkSpectralOptions } from './options.js';
import { partition } from './partition.js';

const SOLVER_SHARE = 0.4;

export interface SpectralResult extends SpectralModel, Clustering {
  /** The k coordinates of each row that k-means saw: a column for each of `eigenvalues`. */
  embedding: FlatMatrix;
}

function* fit(scope: Scope, source: Source, settings: SpectralSettings): Work<SpectralResult> {
  const { rows, cols } = source;
  const { k } = settings;
  scope.requireRoom(16 * rows * k, `Embedding ${rows} rows in ${k} columns`, 'Use a smaller k.');
  const { laplacian, points, repeats, chosen } = yield* buildAffinity(scope, source, settings);
  const kept = points && { data: valuesOf(scope, points).slice(), rows, cols };
  const { matrix: vectors, ...solved } = yield* embed(
    scope,
    laplacian,
    settings,
    (iteration, fraction) =>
      scope.report('embedding', iteration, GRAPH_SHARE + SOLVER_SHARE * fraction),
  );
  const places = laplacian.size < rows ? repeats?.places : undefined;
  // With at most k distinct rows, the last eigenvectors can only tell equal rows apart.
  const isFew = repeats && repeats.firsts.length <= k;
  const nodes = isFew ? yield* tieEqualRows(scope, vectors, repeats) : vectors;
  const { inertia, iterations, ...run } = yield* partition(scope, nodes, settings);
  const matrix = places ? yield* pickRows(scope, nodes, scope.arrayOf(Int32Array, places)) : nodes;
  const labels = places?.map((place) => run.labels[place]) ?? run.labels;
  const sizes = run.sizes.map(() => 0);
  for (let row = 0; row < rows; row++) sizes[labels[row]]++;
  const apart = points ? (yield* placeFarRows(scope, points, labels, sizes)).apart : [];
  const summary = {
    sizes,
    inertia,
    iterations,
    converged: run.converged && solved.converged,
    eigenvalues: solved.eigenvalues,
    components: laplacian.components,
    solverConverged: solved.converged,
  };
  return Object.assign(spectralModel(summary, labels.slice(), kept), {
    labels,
    embedding: { data: loadMatrix(scope, matrix), rows, cols: k },
    stats: { ...run.stats, ...chosen, eigenIterations: solved.iterations },
    warnings: [
      ...warnOfSizes(sizes, apart),
      ...warnOfStop(solved, 'maxEigenIterations'),
      ...warnOfStop({ ...run, iterations }),
    ],
  });
}

/** Clusters of any shape: k-means on the first eigenvectors of a graph's Laplacian. */
export const spectralClustering: Method<[data: Data, options: SpectralOptions], SpectralResult> =
  /* @__PURE__ */ defineMethod((data, options) => {
    const settings = checkSpectralOptions(options);
    const describe = settings.affinity === 'precomputed' ? describeData : describeDense;
    const source = describe(data, 'data');
    requireRows(settings.k, source.rows);
    return { options: settings, work: (scope) => fit(scope, source, settings) };
  });
