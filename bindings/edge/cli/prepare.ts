// From a table as it was read to the rows that a method is given.

import { findColumns } from '../io/columns.js';
import { takeLabelCells } from '../io/remove-column.js';
import type { DenseTable, Table } from '../io/table.js';
import { type Scaling, measureColumns, standardize } from '../../core/model/scaling.js';
import { describe } from '../../core/runtime/errors.js';
import { badUsage } from './flags.js';
import type { Input } from './input.js';
import { isCsr } from './matrix.js';

export function requireDense(table: Table, user: string): DenseTable {
  if (!isCsr(table)) return table;
  throw badUsage(`${user} needs a table of numbers, but ${table.format} gives sparse rows.`);
}

/** Replaces the table's values by their standard scores. */
export function scaleTable(table: Table, known?: Scaling): Scaling {
  const dense = requireDense(table, '--standardize');
  const scaling = known ?? measureColumns(dense);
  const { data } = dense;
  dense.data = standardize(data instanceof Float64Array ? data : new Float64Array(data), scaling);
  return scaling;
}

/** The cells of a column of labels, which is then no part of the data. */
export async function takeLabels({ table, reread }: Input, wanted: string) {
  const dense = requireDense(table, '--labels');
  const [column] = findColumns(table.allColumns, [wanted]);
  const name = table.allColumns[column];
  const labels = await takeLabelCells(dense, name, await reread('reading labels'));
  table.notes.push(`Labels were taken from ${describe(name)}.`);
  return labels;
}
