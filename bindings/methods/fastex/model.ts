// A fitted mixture: new rows go to the cluster under which they are likeliest.

import { toRows } from '../../core/data/dense.js';
import { type Data, describeData } from '../../core/data/either-form.js';
import { describeDense, isCount } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import {
  type CentroidModel,
  type FitSummary,
  centroidModel,
  sparseCentroidModel,
} from '../../core/model/centroid-model.js';
import {
  damaged,
  isListOf,
  readCsr,
  readField,
  readFlat,
  readMatrix,
  readSummary,
} from '../../core/model/fields.js';
import { type SavedForm, makeModel } from '../../core/model/model.js';
import { defineMethod } from '../../core/runtime/driver.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { labelRows } from './chain.js';
import { type LearnedCounts, MOST_COUNT, countsToLabel } from './counts.js';
import { type LearnedGaussians, countLines, gaussiansToLabel } from './gaussians.js';
import { FAMILIES, type Family, LEAST_PRIOR, MOST_PRIOR, isGaussian } from './options.js';

const TYPE = 'fastex';

export type Learned = LearnedCounts | LearnedGaussians;

/** `centroids` are the clusters' means. `predict` gives the likeliest cluster, not the nearest. */
export interface FastExModel<Centroids = number[][]> extends CentroidModel<Centroids> {
  family: Family;
}

function meansOf(learned: Learned, fit: FitSummary): CentroidModel<number[][] | CsrMatrix> {
  if (!('sums' in learned)) {
    const { centroids } = learned;
    return centroidModel(TYPE, Float64Array.from(centroids.flat()), centroids[0].length, fit);
  }
  const { sums } = learned;
  const data = sums.data.slice();
  const startOf = (c: number) => ('indptr' in sums ? sums.indptr[c] : c * sums.cols);
  fit.sizes.forEach((size, c) => {
    for (let p = startOf(c), end = startOf(c + 1); p < end; p++) data[p] /= size || 1;
  });
  return 'indptr' in sums
    ? sparseCentroidModel(TYPE, { ...sums, data }, fit)
    : centroidModel(TYPE, data, sums.cols, fit);
}

function asJson(learned: Learned): object {
  if (!('sums' in learned)) return learned;
  const { sums } = learned;
  if (!('indptr' in sums)) return { ...learned, sums: toRows(sums.data, sums.cols) };
  const [data, indices, indptr] = [sums.data, sums.indices, sums.indptr].map((list) => [...list]);
  return { ...learned, sums: { ...sums, data, indices, indptr } };
}

/** The model keeps `learned` and `fit` to itself. */
export function fastExModel(
  learned: Learned,
  fit: FitSummary,
): FastExModel<number[][] | CsrMatrix> {
  const means = meansOf(learned, fit);
  const cols = 'sums' in learned ? learned.sums.cols : learned.centroids[0].length;
  const predict = defineMethod((data: Data, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    const open = planRows(data);
    function* work(scope: Scope) {
      const labels = yield* labelRows(scope, yield* open(scope));
      scope.report('done', 0, 1);
      return labels;
    }
    return { options, work };
  });
  function planRows(data: Data) {
    if ('sums' in learned) {
      const source = describeData(data, 'data', cols);
      return (scope: Scope) => countsToLabel(scope, source, learned, fit.sizes);
    }
    const source = describeDense(data, 'data', cols);
    return (scope: Scope) => gaussiansToLabel(scope, source, learned, fit.sizes);
  }
  const fields = { family: learned.family, centroids: means.centroids, ...fit, sizes: means.sizes };
  const savedForm = () => ({ type: TYPE, ...asJson(learned), ...fit });
  return makeModel(fields, { predict, transform: means.transform }, savedForm);
}

function readPrior(saved: SavedForm, name: string): number {
  const isPrior = (value: unknown) =>
    typeof value === 'number' && value >= LEAST_PRIOR && value <= MOST_PRIOR;
  return readField(saved, name, `a number from ${LEAST_PRIOR} to ${MOST_PRIOR}`, isPrior);
}

function readCounts(saved: SavedForm, family: LearnedCounts['family']): LearnedCounts {
  const sums = Array.isArray(saved.sums) ? readFlat(saved, 'sums') : readCsr(saved, 'sums');
  if (!sums.data.every((value) => isCount(value) && value <= MOST_COUNT))
    throw damaged('sums must hold counts');
  const [weightPrior, countPrior, ratePrior] = ['weightPrior', 'countPrior', 'ratePrior'].map(
    (name) => readPrior(saved, name),
  );
  return { family, weightPrior, countPrior, ratePrior, sums };
}

function readGaussians(saved: SavedForm, family: LearnedGaussians['family']): LearnedGaussians {
  const centroids = toRows(...readMatrix(saved, 'centroids'));
  const k = centroids.length;
  const isNext = (column: unknown, j: number, all: number[]) =>
    isCount(column) && column < centroids[0].length && (j === 0 || column > all[j - 1]);
  const columns = readField<number[]>(
    saved,
    'columns',
    'ascending columns of the centroids',
    (value) => Array.isArray(value) && value.length > 0 && value.every(isNext),
  );
  const cols = columns.length;
  const readList = (name: string, length: number, kind = 'finite', accepts = Number.isFinite) =>
    readField<number[]>(saved, name, `${length} ${kind} numbers`, (value) =>
      isListOf(value, length, accepts),
    );
  const readRows = (name: string, length: number) =>
    readField<number[][]>(saved, name, `${k} rows of ${length} finite numbers`, (value) =>
      isListOf(value, k, (row) => isListOf(row, length, Number.isFinite)),
    );
  return {
    family,
    weightPrior: readPrior(saved, 'weightPrior'),
    meanPrior: readPrior(saved, 'meanPrior'),
    variancePrior: readPrior(saved, 'variancePrior'),
    columns,
    means: readList('means', cols),
    scales: readList(
      'scales',
      cols,
      'positive',
      (value) => Number.isFinite(value) && Number(value) > 0,
    ),
    centroids,
    locations: readRows('locations', cols),
    inverses: readRows('inverses', cols * countLines(family, cols)),
    logDeterminants: readList('logDeterminants', k),
  };
}

export function readFastExModel(saved: SavedForm): FastExModel<number[][] | CsrMatrix> {
  const isFamily = (value: unknown) => FAMILIES.includes(value as Family);
  const family = readField<Family>(saved, 'family', `one of ${FAMILIES.join(', ')}`, isFamily);
  const learned = isGaussian(family) ? readGaussians(saved, family) : readCounts(saved, family);
  const k = 'sums' in learned ? learned.sums.rows : learned.centroids.length;
  return fastExModel(learned, readSummary(saved, k));
}
