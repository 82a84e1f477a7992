import { BatchReader, type Batches, refuseLooseBatches } from '../../core/data/batches.js';
import { copyDense, hasNarrowType } from '../../core/data/dense.js';
import { type DenseData, describeDense, requireRows } from '../../core/data/input.js';
import { asCosineFit, copyForCosines } from '../../core/data/unit-rows.js';
import { copyWeights } from '../../core/data/weights.js';
import { COSINE } from '../../core/distance/cosine.js';
import type { KmeansResult } from '../../kmeans/kmeans.js';
import { Random } from '../../core/linalg/random.js';
import { centroidModel } from '../../core/model/centroid-model.js';
import { type Method, type Plan, drive, driveInSlices } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { warnOfClusters, warnOfFit } from '../../core/model/warnings.js';
import { LIMITS, type Limits, fitRows } from './fit.js';
import { type ApproximateKmeansOptions, approximateRules } from './options.js';
import { holdRows, streamRows } from './rows.js';

type Parameters = [data: DenseData | Batches, options: ApproximateKmeansOptions];

/** 1 if the clusters are equal in size. A search of an index takes this many times as long as then. */
function imbalanceOf(sizes: number[], rows: number): number {
  return (sizes.length * sizes.reduce((sum, size) => sum + size * size, 0)) / rows / rows;
}

function plan(
  [data, given]: Parameters,
  limits: Limits,
  canWait: boolean,
): Plan<KmeansResult> & { reader: BatchReader } {
  const settings = checkOptions('approximateKmeans', given, approximateRules());
  refuseLooseBatches(data);
  const source = typeof data === 'function' ? undefined : describeDense(data, 'data');
  if (source) requireRows(settings.k, source.rows);
  const reader = new BatchReader(data, canWait);
  const cosine = settings.metric === 'cosine';
  function* work(scope: Scope): Work<KmeansResult> {
    const random = new Random(settings.seed);
    const bytes = source && source.rows * source.cols * (hasNarrowType(source) ? 4 : 8);
    const { weights } = settings;
    const rows = yield* source && Number(bytes) <= limits.heldBytes
      ? holdRows(
          scope,
          cosine ? copyForCosines(scope, source) : copyDense(scope, source),
          copyWeights(scope, weights, source.rows),
          { cosine, random },
        )
      : streamRows(scope, reader, { cosine, random, weights, windowBytes: limits.windowBytes });
    requireRows(settings.k, rows.data.rows);
    const byDistance = yield* fitRows(scope, rows, settings, random, limits);
    const { labels, stats, ...fit } = cosine ? asCosineFit(byDistance, rows.data) : byDistance;
    const model = cosine
      ? centroidModel('spherical-kmeans', fit.centres, rows.data.cols, fit, COSINE)
      : centroidModel('kmeans', fit.centres, rows.data.cols, fit);
    const imbalance = imbalanceOf(fit.sizes, labels.length);
    // The approximate fit is meant to stop early.
    const warnings = (stats.algorithm === 'nearby' ? warnOfClusters : warnOfFit)(
      model,
      rows.data.weights.total,
    );
    return Object.assign(model, { labels, stats: { ...stats, imbalance }, warnings });
  }
  return { options: settings, work, wait: reader.wait, reader };
}

/** The method under other limits of memory. */
export function approximateWithin(limits: Limits): Method<Parameters, KmeansResult> {
  function now(...parameters: Parameters): KmeansResult {
    const call = plan(parameters, limits, false);
    try {
      return drive(call);
    } finally {
      call.reader.close();
    }
  }
  async function inSlices(...parameters: Parameters): Promise<KmeansResult> {
    const call = plan(parameters, limits, true);
    try {
      return await driveInSlices(call);
    } finally {
      await call.reader.close();
    }
  }
  return Object.assign(now, { async: inSlices });
}

/**
 * k-means for hundreds of clusters or more, many times as fast as `kmeans` for about a percent more
 * inertia. The data may be larger than WebAssembly's memory, or come in batches.
 */
export const approximateKmeans = /* @__PURE__ */ approximateWithin(LIMITS);
