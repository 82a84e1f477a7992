// Mixtures of multinomials and of Poisson distributions, over the columns that are in use.

import {
  type Source,
  copyAsSparse,
  describeData,
  isSparseSource,
  scatterRows,
} from '../../core/data/either-form.js';
import type { FlatMatrix } from '../../core/data/input.js';
import { compactColumns } from '../../core/data/sparse-columns.js';
import { type CsrMatrix, rowOfEntry } from '../../core/data/sparse-input.js';
import {
  type SparseMatrix,
  canonicalize,
  inRowSlices,
  meanLength,
  readSparse,
  viewSparse,
} from '../../core/data/sparse.js';
import {
  COUNT_CACHE_BYTES,
  COUNT_WORK_BYTES,
  MOST_CODE_BITS,
  TABLED_COUNTS,
  WORD_BYTES,
  listCounts,
  placeWords,
  shiftCounts,
  signWords,
  sketchCountRows,
  tabulateLevels,
  tallyWords,
} from '../../generated/fastex.js';
import {
  CountHasher,
  CountMixture,
  MixtureFamily,
  SparseMatrix as Layout,
} from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type Mixture, type MixtureToFit, allocateSketches } from './mixture.js';
import { type Settings, clampPrior } from './options.js';
import { clusterCounts } from './start.js';

export const MOST_COUNT = 2 ** 31 - 1;

interface CountPriors {
  family: 'multinomial' | 'poisson';
  weightPrior: number;
  countPrior: number;
  ratePrior: number;
}

export interface LearnedCounts extends CountPriors {
  /** Each cluster's counts, in the form that the data had. */
  sums: CsrMatrix | FlatMatrix;
}

interface Tally {
  /** Each column's number of rows. */
  frequencies: Block<Int32Array>;
  totals: Float64Array;
}

/** Refuses values that are not counts. `columns` has the caller's number for each column. */
function* tally(
  scope: Scope,
  matrix: SparseMatrix,
  name: string,
  columns: Int32Array,
): Work<Tally> {
  const frequencies = scope.zeroed(Int32Array, columns.length);
  const totals = scope.zeroed(Float64Array, columns.length);
  yield* inRowSlices(scope, matrix, (begin, end) => {
    const bad = scope.call(tallyWords, matrix, begin, end, frequencies, totals);
    if (bad < 0) return;
    const { data, indices, indptr } = viewSparse(scope, matrix);
    throw new CentroidalError(
      data[bad] > MOST_COUNT ? 'OUT_OF_RANGE' : 'INVALID_VALUE',
      `${name} has ${data[bad]} at row ${rowOfEntry(indptr, bad)}, column ${columns[indices[bad]]}; ` +
        `expected a count from 0 to ${MOST_COUNT}. For measurements, fit with family 'gaussian'.`,
    );
  });
  return { frequencies, totals: totals.load() };
}

/** Empty clusters, with room for each word in as many as `frequencies` says. */
function* openCounts(
  scope: Scope,
  rows: SparseMatrix,
  frequencies: Block<Int32Array>,
  [k, vocabulary]: [number, number],
  { family, weightPrior, countPrior, ratePrior }: CountPriors,
): Work<Struct<CountMixture>> {
  const { cols } = rows.fields;
  const words = scope.allocate(cols * WORD_BYTES);
  function* placeFrom(next: number): Work<number> {
    yield* inSlices(cols, 50, (begin, end) => {
      next = scope.call(placeWords, words, frequencies, k, begin, end, next);
    });
    return next;
  }
  const bytes = yield* placeFrom(0);
  scope.requireRoom(
    bytes,
    `The table of counts for ${k} clusters`,
    'Use fewer rows, words or clusters.',
  );
  const table = scope.array(Int32Array, bytes / Int32Array.BYTES_PER_ELEMENT);
  yield* inSlices(table.length, 10, (begin, end) => table.part(begin, end - begin).clear());
  yield* placeFrom(table.address);
  const [sizes, totals] = [0, 0].map(() => scope.zeroed(Float64Array, k + 7));
  const priors = { weightPrior, countPrior, ratePrior, totalPrior: countPrior * vocabulary };
  const isPoisson = family === 'poisson';
  return scope.struct(CountMixture, { rows, k, isPoisson, ...priors, words, sizes, totals });
}

function describeCounts(
  scope: Scope,
  mixture: Struct<CountMixture>,
  hasher?: Struct<CountHasher>,
): Mixture {
  const { k, rows } = mixture.fields;
  const length = meanLength(scope, rows);
  const family = scope.struct(MixtureFamily, {
    k,
    isGaussian: false,
    mixture: mixture.address,
    hasher: hasher?.address ?? 0,
    sketches: hasher?.fields.sketches.address ?? 0,
  });
  const costs = {
    value: 150 * length + 1000,
    scan: 10 * length + 200,
    sketch: 300 * length + 2000,
  };
  return { family, rows: rows.fields.rows, costs };
}

function* hashCounts(
  scope: Scope,
  mixture: Struct<CountMixture>,
  [vocabulary, largest]: [number, number],
  settings: Settings,
  random: Random,
): Work<Struct<CountHasher>> {
  const { rows, cols } = mixture.fields.rows.fields;
  const hasher = scope.struct(CountHasher, {
    mixture,
    sketches: allocateSketches(scope, rows, settings),
    keyHigh: random.bits(),
    keyLow: random.bits(),
    vocabulary,
    unit: 0,
    levels: scope.array(Int32Array, TABLED_COUNTS),
    rates: scope.array(Float64Array, TABLED_COUNTS),
    ones: scope.zeroed(Int32Array, MOST_CODE_BITS),
    caches: scope.zeroed(Uint8Array, settings.k * COUNT_CACHE_BYTES),
  });
  scope.call(tabulateLevels, hasher, largest);
  const work = scope.allocate(COUNT_WORK_BYTES);
  yield* inSlices(cols, 300, (begin, end) => scope.call(signWords, hasher, begin, end, work));
  yield job(sketchCountRows, hasher, rows, 150 * meanLength(scope, mixture.fields.rows) + 1000);
  return hasher;
}

function* listSums(scope: Scope, mixture: Struct<CountMixture>): Work<SparseMatrix> {
  const { k } = mixture.fields;
  const { cols } = mixture.fields.rows.fields;
  const next = scope.zeroed(Int32Array, k);
  const list = (data?: Block<Float64Array>, indices?: Block<Int32Array>) =>
    inSlices(cols, 20 * k, (begin, end) =>
      scope.call(listCounts, mixture, begin, end, next, data, indices),
    );
  yield* list();
  const starts = new Int32Array(k + 1);
  next.view().forEach((count, c) => (starts[c + 1] = starts[c] + count));
  next.view().set(starts.subarray(0, k));
  const [data, indices] = [
    scope.array(Float64Array, starts[k]),
    scope.array(Int32Array, starts[k]),
  ];
  yield* list(data, indices);
  const indptr = scope.arrayOf(Int32Array, starts);
  return scope.struct(Layout, { data, indices, indptr, rows: k, cols, wide: true });
}

/** Copies the rows before its first yield. */
export function* countsToFit(
  scope: Scope,
  source: Source,
  settings: Settings,
  random: Random,
): Work<
  MixtureToFit<LearnedCounts> & { hasher?: Struct<CountHasher>; mixture: Struct<CountMixture> }
> {
  const { name, cols } = source;
  const { k, weightPrior, countPrior } = settings;
  const rows = copyAsSparse(scope, source);
  yield* canonicalize(scope, rows, name);
  const columns = yield* compactColumns(scope, [rows]);
  const { frequencies, totals } = yield* tally(scope, rows, name, columns);
  const largest = totals.reduce((a, b) => Math.max(a, b), 1);
  if (largest > MOST_COUNT) {
    const column = columns[totals.indexOf(largest)];
    const message = `Column ${column} of ${name} adds up to ${largest}; fastEx counts up to ${MOST_COUNT}.`;
    throw new CentroidalError('OUT_OF_RANGE', message);
  }
  const mean = totals.reduce((a, b) => a + b) / (source.rows * cols);
  const ratePrior = settings.ratePrior ?? clampPrior(countPrior / mean);
  const priors = {
    family: settings.family as CountPriors['family'],
    weightPrior,
    countPrior,
    ratePrior,
  };
  const mixture = yield* openCounts(scope, rows, frequencies, [k, cols], priors);
  const isHashed = settings.proposal !== 'exact';
  const hasher = isHashed
    ? yield* hashCounts(scope, mixture, [cols, largest], settings, random)
    : undefined;
  function* read(): Work<LearnedCounts> {
    const sums = readSparse(scope, yield* listSums(scope, mixture), { columns, cols });
    if (isSparseSource(source)) return { ...priors, sums };
    const data = new Float64Array(k * cols);
    scatterRows(sums, data);
    return { ...priors, sums: { data, rows: k, cols } };
  }
  const cluster = () => clusterCounts(scope, rows, settings);
  return { ...describeCounts(scope, mixture, hasher), mixture, hasher, read, cluster };
}

/** New rows beside a model's clusters. Copies the rows before its first yield. */
export function* countsToLabel(
  scope: Scope,
  source: Source,
  learned: LearnedCounts,
  sizes: number[],
): Work<Mixture> {
  const rows = copyAsSparse(scope, source);
  const sums = copyAsSparse(scope, describeData(learned.sums, 'sums'));
  yield* canonicalize(scope, rows, source.name);
  yield* canonicalize(scope, sums, 'sums');
  const columns = yield* compactColumns(scope, [rows, sums]);
  yield* tally(scope, rows, source.name, columns);
  const { frequencies } = yield* tally(scope, sums, 'sums', columns);
  const mixture = yield* openCounts(scope, sums, frequencies, [sizes.length, source.cols], learned);
  yield* inRowSlices(scope, sums, (begin, end) => {
    for (let c = begin; c < end; c++) scope.call(shiftCounts, mixture, c, c, 1);
  });
  scope.blockAt(Float64Array, mixture.fields.sizes, sizes.length).view().set(sizes);
  mixture.set('rows', rows);
  return describeCounts(scope, mixture);
}
