import { type Numbers, isList } from '../../core/data/input.js';
import {
  type CsrMatrix,
  type SparseData,
  describeSparse,
  plainNumber,
  rowOfEntry,
} from '../../core/data/sparse-input.js';
import {
  type SparseMatrix,
  canonicalize,
  copySparse,
  countEntries,
  inRowSlices,
  meanLength,
  readSparse,
  viewSparse,
} from '../../core/data/sparse.js';
import { TfidfTask } from '../../generated/structs.js';
import { countDocuments, hasNegative } from '../../generated/csr.js';
import { weighTerms } from '../../generated/text.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError, describe, describeBytes } from '../../core/runtime/errors.js';
import { type Work, job } from '../../core/runtime/job.js';
import {
  checkOptions,
  flag,
  invalidOption,
  runRules,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';

/** With counts and idf both in this range, a row's sum of squares stays inside float64. */
const [LEAST, MOST] = [1e-60, 1e60];
const RANGE = `0 or a number from ${LEAST} to ${MOST}`;

/** A longer array of numbers is no longer stored flat. */
const MOST_COLS = 2 ** 25;

type Formula = 'smooth' | 'plain';

const FORMULAS: Record<Formula, (rows: number, documents: number) => number> = {
  smooth: (rows, documents) => Math.log((1 + rows) / (1 + documents)) + 1,
  plain: (rows, documents) => (documents > 0 ? Math.log(rows / documents) : 0),
};

export interface TfidfOptions extends RunOptions {
  /**
   * The weight of a term that is in df of n rows: 'smooth', ln((1 + n) / (1 + df)) + 1 (default);
   * 'plain', ln(n / df); or a weight for each column, such as the `idf` of an earlier result.
   */
  idf?: Formula | Numbers | undefined;
  /** Use 1 + ln(count) in place of the count. Default false. */
  sublinear?: boolean | undefined;
}

/** Rows of unit length, or empty. */
export interface TermWeights extends CsrMatrix {
  /** The weight of each column. */
  idf: number[];
}

function isInRange(value: unknown): value is number {
  return value === 0 || (typeof value === 'number' && value >= LEAST && value <= MOST);
}

function idfRule(given: unknown, name: string): Formula | number[] {
  if (typeof given === 'string' && Object.hasOwn(FORMULAS, given)) return given as Formula;
  if (!isList(given)) {
    throw invalidOption(name, "'smooth', 'plain' or an array with a number for each column", given);
  }
  const weights = Array.from(given, plainNumber);
  if (weights.every(isInRange)) return weights;
  const column = weights.findIndex((weight) => !isInRange(weight));
  const message = `Option ${name} has ${describe(given[column])} at column ${column}; expected ${RANGE}.`;
  throw new CentroidalError('INVALID_OPTION', message);
}

/** Makes the counts canonical, and refuses any that is out of range. Returns the smallest. */
function* checkCounts(scope: Scope, counts: SparseMatrix): Work<number> {
  const { largest, smallest } = yield* canonicalize(scope, counts, 'counts');
  let isBad = smallest < LEAST || largest > MOST;
  yield* inRowSlices(scope, counts, (begin, end) => {
    isBad ||= Boolean(scope.call(hasNegative, counts, begin, end));
  });
  if (!isBad) return smallest;
  const { data, indices, indptr } = viewSparse(scope, counts);
  const entry = data.findIndex((count) => !isInRange(count));
  const where = `row ${rowOfEntry(indptr, entry)}, column ${indices[entry]}`;
  const message = `counts has ${data[entry]} at ${where}; expected ${RANGE}.`;
  throw new CentroidalError(data[entry] < 0 ? 'INVALID_VALUE' : 'OUT_OF_RANGE', message);
}

function* learnIdf(scope: Scope, counts: SparseMatrix, formula: Formula): Work<number[]> {
  const { rows, cols } = counts.fields;
  const counted = scope.zeroed(Int32Array, cols);
  yield* inRowSlices(scope, counts, (begin, end) =>
    scope.call(countDocuments, counts, begin, end, counted),
  );
  const documents = counted.view();
  const idf = new Array<number>(cols);
  for (let j = 0; j < cols; j++) idf[j] = FORMULAS[formula](rows, documents[j]);
  return idf;
}

/** Replaces the values of `counts` with their weights. */
function* weigh(scope: Scope, counts: SparseMatrix, factors: number[], sublinear: boolean): Work {
  const { data, rows, wide } = counts.fields;
  const weights = wide ? data : scope.array(Float64Array, countEntries(scope, counts));
  const idf = scope.arrayOf(Float64Array, factors);
  const task = scope.struct(TfidfTask, { counts, idf, sublinear, weights });
  yield job(weighTerms, task, rows, (sublinear ? 80 : 20) * meanLength(scope, counts) + 50);
  counts.set('data', weights);
  counts.set('wide', true);
}

/** Weighs counts by how rare their terms are, and scales each row to unit length. */
export const tfidf: Method<[counts: SparseData, options?: TfidfOptions], TermWeights> =
  /* @__PURE__ */ defineMethod((counts, givenOptions) => {
    const options = checkOptions('tfidf', givenOptions, {
      idf: withDefault(idfRule, 'smooth'),
      sublinear: withDefault(flag(), false),
      ...runRules(),
    });
    const { idf: given, sublinear } = options;
    const source = describeSparse(counts, 'counts', isList(given) ? given.length : undefined);
    if (source.cols > MOST_COLS) {
      throw new CentroidalError(
        'OUT_OF_MEMORY',
        `The idf of ${source.cols} columns needs ${describeBytes(8 * source.cols)}. ` +
          `Renumber the columns in use, so that there are at most ${MOST_COLS}.`,
      );
    }
    function* work(scope: Scope): Work<TermWeights> {
      const matrix = copySparse(scope, source);
      const smallest = yield* checkCounts(scope, matrix);
      const idf = typeof given === 'string' ? yield* learnIdf(scope, matrix, given) : given;
      yield* weigh(scope, matrix, idf, sublinear);
      const mayHaveZeros = idf.includes(0) || (sublinear && smallest < 1);
      if (mayHaveZeros) yield* canonicalize(scope, matrix, 'counts');
      scope.report('done', 0, 1);
      return { ...readSparse(scope, matrix), idf };
    }
    return { options, work };
  });
