import { fitRules } from '../../core/data/fit-options.js';
import { MOST_SKETCH_SIZE } from '../../generated/geek.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import {
  type Checked,
  invalidOption,
  leftOut,
  oneOf,
  optional,
  rule,
  runRules,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';

export type Kind = 'dense' | 'records' | 'sets';

export const MOST_TABLES = 1024;
export const MOST_HASHES = 16;
export const MOST_LEVELS = 65536;

export interface GeekOptions extends RunOptions {
  /** Default: 'sets' for CSR; 'records' for objects, or rows with text; else 'dense'. */
  kind?: Kind | undefined;
  /** For records: the fields of objects to use, or names for the places of arrays. Default: all. */
  columns?: readonly string[] | undefined;
  /** For records: the fields, by name or place, whose numbers are categories. */
  categorical?: readonly (string | number)[] | undefined;
  /** For records: the equal parts that each field of numbers is cut into. Default 10. */
  levels?: number | undefined;
  /** For sets: the values that each is reduced to. Default 400. */
  sketchSize?: number | undefined;
  /** The hash tables of rows. Default: 40 for dense rows, else 20. */
  tables?: number | undefined;
  /** For dense rows: the buckets in each table. Default: one per 500 rows, and at least 10. */
  buckets?: number | undefined;
  /** For records and sets: the MinHash values that rows share in a bucket. Default 3. */
  bucketHashes?: number | undefined;
  /** The MinHash values that buckets share in a bin. Fewer give more seeds. Default 3. */
  binHashes?: number | undefined;
  /** The times that buckets are put in bins. More give more seeds. Default 10. */
  rounds?: number | undefined;
  /** The fewest rows that make a seed. Default 10. */
  minSeedSize?: number | undefined;
  /** The parts that the tables are dealt into. Only one part is in memory at a time. Default 1. */
  partitions?: number | undefined;
  /** The most assignments, with the centres updated between them. Default 1. */
  passes?: number | undefined;
  /** The same seed gives the same result. Default 0. */
  seed?: number | undefined;
}

export function geekRules() {
  const isNames = (value: unknown) =>
    Array.isArray(value) &&
    value.length > 0 &&
    new Set(value).size === value.length &&
    Array.from(value).every((name) => typeof name === 'string');
  const isFields = (value: unknown) =>
    Array.isArray(value) &&
    Array.from(value).every((field) => typeof field === 'string' || Number.isInteger(field));
  return {
    kind: optional(oneOf<Kind>(['dense', 'records', 'sets'])),
    columns: optional(rule<readonly string[]>('an array of distinct names', isNames)),
    categorical: optional(
      rule<readonly (string | number)[]>('an array of names or places', isFields),
    ),
    levels: optional(wholeNumber(1, MOST_LEVELS)),
    sketchSize: optional(wholeNumber(1, MOST_SKETCH_SIZE)),
    tables: optional(wholeNumber(2, MOST_TABLES)),
    buckets: optional(wholeNumber(1)),
    bucketHashes: optional(wholeNumber(1, MOST_HASHES)),
    binHashes: withDefault(wholeNumber(1, MOST_HASHES), 3),
    rounds: withDefault(wholeNumber(1, MOST_TABLES), 10),
    minSeedSize: withDefault(wholeNumber(1), 10),
    partitions: withDefault(wholeNumber(1), 1),
    passes: withDefault(wholeNumber(1), 1),
    seed: fitRules().seed,
    ...runRules(),
    k: leftOut('geek finds the number of clusters itself'),
    weights: leftOut('geek counts rows'),
    maxIterations: leftOut('geek takes passes instead'),
  };
}

export type Given = Checked<ReturnType<typeof geekRules>>;
export type Settings = ReturnType<typeof settle>;

const ONLY_FOR: [keyof Given, ...Kind[]][] = [
  ['columns', 'records'],
  ['categorical', 'records'],
  ['levels', 'records'],
  ['sketchSize', 'sets'],
  ['buckets', 'dense'],
  ['bucketHashes', 'records', 'sets'],
];

/** Fills in the defaults that depend on the data, and checks the options against it. */
export function settle(given: Given, kind: Kind, rows: number) {
  for (const [name, ...kinds] of ONLY_FOR) {
    if (given[name] === undefined || kinds.includes(kind)) continue;
    throw invalidOption(name, `left out, as the data is of the kind '${kind}'`, given[name]);
  }
  const { minSeedSize, partitions } = given;
  if (rows < minSeedSize) {
    const message = `A seed needs ${minSeedSize} rows, but the data has only ${rows}. Lower option minSeedSize.`;
    throw new CentroidalError('TOO_FEW_ROWS', message);
  }
  const mostBuckets = Math.floor(rows / minSeedSize);
  const {
    tables = kind === 'dense' ? 40 : 20,
    buckets = Math.min(Math.max(10, Math.round(rows / 500)), mostBuckets),
    bucketHashes = 3,
    levels = 10,
    sketchSize = 400,
  } = given;
  if (buckets > mostBuckets) {
    throw invalidOption(
      'buckets',
      `at most ${mostBuckets}, so that each has minSeedSize rows`,
      buckets,
    );
  }
  if (2 * partitions > tables) {
    throw invalidOption(
      'partitions',
      `at most ${tables >> 1}, so that each has two tables`,
      partitions,
    );
  }
  return { ...given, kind, tables, buckets, bucketHashes, levels, sketchSize };
}
