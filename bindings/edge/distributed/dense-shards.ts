// Shards that are tables of numbers: loading one, and summarising all.

import { type Dataset, requireScale } from '../../core/data/dataset.js';
import { copyDense } from '../../core/data/dense.js';
import { describeDense, invalidData } from '../../core/data/input.js';
import type { Summary } from '../../core/data/summary.js';
import { copyWeights } from '../../core/data/weights.js';
import { findColumns } from '../io/columns.js';
import { takeColumn } from '../io/remove-column.js';
import { type DenseTable, type LeftOut, invalidFile } from '../io/table.js';
import { datasetOf } from '../../kmeans/subproblem.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { ShardFile } from './shard-file.js';

/** What the reader made of a file. */
export interface Reading {
  columns: string[];
  hasHeader: boolean;
  leftOut: LeftOut[];
  notes: string[];
}

export interface DenseShard {
  data: Dataset;
  reading: Reading;
}

export interface ShardSummary extends Omit<Summary, 'smallest'>, Reading {
  rows: number;
  weight: number;
}

function takeWeights(table: DenseTable, wanted: string): Float64Array {
  const name = table.allColumns[findColumns(table.allColumns, [wanted])[0]];
  if (table.columns.includes(name)) return takeColumn(table, name);
  throw invalidFile(`Column ${describe(name)} was not read as weights. Set option columns.`);
}

/** A family's loader. `weights` names a column. */
export async function loadDense(
  file: ShardFile,
  { weights }: { weights?: string } = {},
): Promise<(scope: Scope) => Work<DenseShard>> {
  const wanted = file.options.columns;
  const withWeights = wanted && weights ? [...new Set([...wanted, weights])] : wanted;
  const table = await file.readTable({ columns: withWeights });
  if ('indptr' in table) {
    const message = `It has sparse rows (${table.format}), but this method needs a table of numbers.`;
    throw new CentroidalError('UNSUPPORTED_INPUT', message);
  }
  const given = weights === undefined ? undefined : takeWeights(table, weights);
  const { columns, hasHeader, leftOut, notes } = table;
  return function* (scope) {
    const matrix = copyDense(scope, describeDense(table, 'data'));
    const data = yield* datasetOf(scope, matrix, copyWeights(scope, given, table.rows));
    return { data, reading: { columns, hasHeader, leftOut, notes } };
  };
}

export function summaryOf({ data, reading }: DenseShard): ShardSummary {
  const { largest, mean, variance } = data.summary;
  return { ...reading, rows: data.rows, weight: data.weights.total, largest, mean, variance };
}

/** Each shard chooses its columns alone. Returns a shard that names them, if any does. */
export function requireSameColumns(parts: Reading[], nameOf: (shard: number) => string): Reading {
  const first = Math.max(
    parts.findIndex((part) => part.hasHeader),
    0,
  );
  const { columns } = parts[first];
  parts.forEach((part, shard) => {
    const place = part.hasHeader ? part.columns.findIndex((name, j) => name !== columns[j]) : -1;
    const advice = 'To choose among them, set option columns.';
    if (part.columns.length !== columns.length) {
      const message = `Shard ${nameOf(shard)} has ${part.columns.length} columns of numbers, but ${nameOf(first)} has ${columns.length}. ${advice}`;
      throw new CentroidalError('WRONG_WIDTH', message);
    }
    if (place < 0) return;
    throw invalidData(
      `Shard ${nameOf(shard)} has column ${describe(part.columns[place])} where ${nameOf(first)} has ${describe(columns[place])}. ${advice}`,
    );
  });
  return parts[first];
}

export function gatherNotes(parts: Reading[], nameOf: (shard: number) => string): string[] {
  return parts.flatMap((part, shard) => part.notes.map((it) => `${nameOf(shard)}: ${it}`));
}

/** The summary of all the rows, as `summarize` would give it. */
export function mergeSummaries(
  parts: ShardSummary[],
  nameOf: (shard: number) => string,
): ShardSummary {
  const { columns, hasHeader, leftOut } = requireSameColumns(parts, nameOf);
  const mean = new Float64Array(columns.length);
  let [rows, weight, largest, scatter] = [0, 0, 0, 0];
  for (const part of parts) {
    // The pairwise update of Chan, Golub and LeVeque, which a large mean does not upset.
    const share = part.weight / (weight + part.weight);
    let gap = 0;
    for (let j = 0; j < mean.length; j++) {
      const offset = part.mean[j] - mean[j];
      gap += offset * offset;
      mean[j] += share * offset;
    }
    scatter += part.weight * part.variance + (weight * share * gap) / mean.length;
    rows += part.rows;
    weight += part.weight;
    largest = Math.max(largest, part.largest);
  }
  requireScale('the shards', largest);
  if (!Number.isFinite(4 * largest * largest * mean.length * weight)) {
    throw new CentroidalError(
      'OUT_OF_RANGE',
      `The largest value in the shards is ${largest}: too large, as squared distances would ` +
        'overflow float64. Scale the data down.',
    );
  }
  const notes = gatherNotes(parts, nameOf);
  const variance = scatter / weight;
  return { columns, hasHeader, leftOut, notes, rows, weight, largest, mean, variance };
}
