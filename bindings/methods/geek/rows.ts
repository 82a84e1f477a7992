// One shard's rows as GEEK holds them, and the steps that describe them.

import { loadDataset } from '../../core/data/dataset.js';
import type { DenseMatrix } from '../../core/data/dense.js';
import { type Source, copyAsSparse, describeData } from '../../core/data/either-form.js';
import { describeDense, invalidData, isList, isSparse } from '../../core/data/input.js';
import { type SparseMatrix, canonicalize } from '../../core/data/sparse.js';
import type { Work } from '../../core/runtime/job.js';
import { wholeNumber } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Step, requireInMessage } from '../../core/runtime/shards.js';
import type { Warning } from '../../core/model/warnings.js';
import { describe } from '../../core/runtime/errors.js';
import type { Given, Kind } from './options.js';
import {
  type Category,
  MISSING,
  type RecordRows,
  copyRecords,
  isIdField,
  namesIn,
  placesOf,
  requireRecords,
  seemsRecords,
} from './records.js';

export interface DenseRows {
  kind: 'dense';
  rows: number;
  matrix: DenseMatrix;
  /** The largest magnitude. */
  largest: number;
}

/** A set's members are the columns in which its row is not zero. */
export interface SetRows {
  kind: 'sets';
  rows: number;
  matrix: SparseMatrix;
}

export type GeekRows = DenseRows | RecordRows | SetRows;

/** Data of a sound shape. `load` copies it before its first yield. */
export interface GeekSource {
  kind: Kind;
  rows: number;
  load(scope: Scope): Work<GeekRows>;
  /** What `load` has noticed. */
  warnings?: Warning[];
}

export function* loadSets(scope: Scope, source: Source): Work<SetRows> {
  const matrix = copyAsSparse(scope, source);
  yield* canonicalize(scope, matrix, source.name);
  return { kind: 'sets', rows: source.rows, matrix };
}

function describeRecords(data: unknown, { columns, categorical = [] }: Partial<Given>): GeekSource {
  const records = requireRecords(data);
  const found = namesIn(records);
  const names = columns ?? found;
  if (records.length === 0) throw invalidData('data has no rows.');
  if (found.length === 0) throw invalidData('data has no columns.');
  if (columns && !isList(records[0])) placesOf('columns', columns, found);
  const listed = placesOf('categorical', categorical, names);
  const types = names.map((_, place) => listed.includes(place) || undefined);
  const warnings: Warning[] = [];
  function* load() {
    const copy = copyRecords(records, names, types);
    yield;
    const ids = columns ? [] : copy.columns.filter((column, j) => !types[j] && isIdField(column));
    // The rows of a model of arrays must keep their width.
    const canDrop = !isList(records[0]) && ids.length < names.length;
    const fate = canDrop ? 'It was left out: list it in option columns to keep it.' : 'Remove it.';
    for (const { name } of ids) {
      warnings.push({
        code: 'ID_FIELD',
        message: `Field ${describe(name)} is different in every record. ${fate}`,
      });
    }
    return canDrop ? { ...copy, columns: copy.columns.filter((it) => !ids.includes(it)) } : copy;
  }
  return { kind: 'records', rows: records.length, load, warnings };
}

export function describeGeekData(
  data: unknown,
  given: Pick<Partial<Given>, 'kind' | 'columns' | 'categorical'>,
): GeekSource {
  const areRecords = seemsRecords(data) || (Array.isArray(data) && given.categorical !== undefined);
  const kind = given.kind ?? (isSparse(data) ? 'sets' : areRecords ? 'records' : 'dense');
  if (kind === 'records') return describeRecords(data, given);
  if (kind === 'sets') {
    const source = describeData(data, 'data');
    return { kind, rows: source.rows, load: (scope) => loadSets(scope, source) };
  }
  const source = describeDense(data, 'data');
  function* load(scope: Scope): Work<DenseRows> {
    const { matrix, rows, summary } = yield* loadDataset(scope, source);
    return { kind: 'dense', rows, matrix, largest: summary.largest };
  }
  return { kind, rows: source.rows, load };
}

export interface Survey {
  kind: Kind;
  rows: number;
  /** For dense rows; else 0. */
  cols: number;
  largest: number;
  /** For records. */
  fields: { name: string; categories?: Category[]; hasNumbers: boolean }[];
}

export function surveyStep(): Step<GeekRows, object, Survey> {
  return {
    name: 'geek.survey',
    rules: {},
    *run(_, held) {
      yield;
      const survey = { kind: held.kind, rows: held.rows, cols: 0, largest: 0, fields: [] };
      if (held.kind === 'sets') return survey;
      if (held.kind === 'dense')
        return { ...survey, cols: held.matrix.fields.cols, largest: held.largest };
      const fields = held.columns.map(({ name, values, categories }) =>
        categories
          ? { name, categories, hasNumbers: false }
          : { name, hasNumbers: values.some((value) => value !== MISSING) },
      );
      return { ...survey, fields };
    },
  };
}

/** The values of one field of numbers, whose cuts come from their order over all shards. */
export function numbersStep(): Step<GeekRows, { field: number }, Float64Array> {
  return {
    name: 'geek.numbers',
    rules: { field: wholeNumber(0) },
    *run(_, held, { field }) {
      yield;
      const column = held.kind === 'records' ? held.columns[field] : undefined;
      requireInMessage(Boolean(column && !column.categories), 'it has no such field of numbers');
      return column?.values as Float64Array;
    },
  };
}
