// The centres, cut at the two thresholds (assembly/methods/spherical/regions.ts), and the scan over them.

import { groupByLabel } from '../../../core/data/groups.js';
import { countEntries, viewIndptr } from '../../../core/data/sparse.js';
import { Postings, scoreCost } from '../../../core/distance/postings.js';
import { countPeaks, filterRows, splitCentres } from '../../../generated/spherical.js';
import {
  CentreRegions,
  EsFilter,
  SparseMatrix,
  SparseSet,
  SparseSpace,
} from '../../../generated/structs.js';
import type { SparseProblem } from '../../../kmeans/sparse/problem.js';
import type { Block } from '../../../core/runtime/block.js';
import { GrowingBlock } from '../../../core/runtime/growing.js';
import { type Job, type Work, job } from '../../../core/runtime/job.js';
import type { Struct } from '../../../core/runtime/struct.js';

export interface Thresholds {
  /** This many of the most frequent columns are bounded: D - t in the paper. */
  frequentTerms: number;
  /** In those columns, a centre's values below this are left out of the index. */
  valueThreshold: number;
}

export class RegionFilter {
  readonly task: Struct<EsFilter>;
  private readonly postings: Postings;
  private readonly values: GrowingBlock<Float32Array>;
  private readonly columns: GrowingBlock<Int32Array>;
  private readonly bases: GrowingBlock<Float32Array>;
  private readonly order: Block<Int32Array>;
  private readonly shifts: Block<Float64Array> | undefined;

  /** `costs` are those of a scan that prunes. Without them the filter does not prune. */
  constructor(
    private readonly problem: SparseProblem,
    ranks: Block<Int32Array>,
    costs?: Block<Float64Array>,
  ) {
    const { scope, space, centres, labels, k } = problem;
    const indptr = scope.zeroed(Int32Array, k + 1);
    const peaks = scope.struct(SparseMatrix, { ...centres.fields, indptr, wide: false });
    const peakSet = scope.struct(SparseSet, { matrix: peaks, squares: 0, directories: 0 });
    const peakSpace = scope.struct(SparseSpace, { ...space.fields, centres: peakSet });
    const fields = { centres, ranks, frequent: 0, threshold: 0, peaks, bases: 0 };
    const regions = scope.struct(CentreRegions, fields);
    this.postings = new Postings(scope, peakSpace);
    this.values = new GrowingBlock(scope, Float32Array);
    this.columns = new GrowingBlock(scope, Int32Array);
    this.bases = new GrowingBlock(scope, Float32Array);
    const { index } = this.postings;
    this.shifts = costs && problem.shifts;
    this.order = scope.array(Int32Array, problem.data.rows);
    const { order, shifts } = this;
    this.task = scope.struct(EsFilter, { space, regions, index, order, labels, costs, shifts });
  }

  /** Cuts and indexes the centres as they are now. */
  *build({ frequentTerms, valueThreshold }: Thresholds): Work {
    const { scope, centres, k } = this.problem;
    const { regions } = this.task.fields;
    const { peaks } = regions.fields;
    const length = countEntries(scope, centres) / k;
    regions.set('frequent', frequentTerms);
    regions.set('threshold', valueThreshold);
    yield job(countPeaks, regions, k, 20 * length + 50);
    const indptr = viewIndptr(scope, peaks);
    for (let centre = 0; centre < k; centre++) indptr[centre + 1] += indptr[centre];
    const entries = indptr[k];
    peaks.set('data', this.values.reserve(entries));
    peaks.set('indices', this.columns.reserve(entries));
    regions.set('bases', this.bases.reserve(k * frequentTerms));
    yield job(splitCentres, regions, k, 40 * length + 2 * frequentTerms + 50);
    yield* this.postings.build(this.shifts);
  }

  /** Brings the labels of the last assignment up to date. */
  filtering(): Job {
    const { scope, space, data, labels, k } = this.problem;
    // Rows of one cluster read the same centre and many of the same lists, which then stay in cache.

    this.order.view().set(groupByLabel(labels.view(), k).ids);
    return job(filterRows, this.task, data.rows, scoreCost(scope, space, k));
  }
}
