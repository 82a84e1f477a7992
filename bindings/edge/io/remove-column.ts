import { describe } from '../../core/runtime/errors.js';
import { tidy } from './cells.js';
import type { OriginalRows } from './original-rows.js';
import { type Cell, type DenseTable, invalidFile } from './table.js';

/** Takes a column of labels or weights out of the data, in place. */
export function removeColumn(table: DenseTable, name: string): void {
  const { cols } = table;
  const column = table.columns.indexOf(name);
  table.leftOut = table.leftOut.filter((other) => other.name !== name);
  if (column < 0) return;
  if (cols === 1) throw invalidFile(`The file has no column of numbers but ${describe(name)}.`);
  const { data, rows } = table;
  for (let row = 0; row < rows; row++) {
    const from = row * cols + column + 1;
    data.copyWithin(from - row - 1, from, from + cols - 1);
  }
  table.data = data.subarray(0, rows * (cols - 1));
  table.columns = table.columns.filter((other) => other !== name);
  table.cols--;
}

/** Removes one of the table's `columns`, and gives its values. */
export function takeColumn(table: DenseTable, name: string): Float64Array {
  const { data, rows, cols } = table;
  const column = table.columns.indexOf(name);
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = data[row * cols + column];
  removeColumn(table, name);
  return values;
}

/** Removes one of `allColumns`, and gives its cells from a second pass: each a number if it can be. */
export async function takeLabelCells(
  table: DenseTable,
  name: string,
  { batches }: OriginalRows,
): Promise<Cell[]> {
  const column = table.allColumns.indexOf(name);
  const labels: Cell[] = [];
  for await (const batch of batches) {
    for (const { cells, index, line } of batch) {
      if (index < 0) continue;
      const label = tidy(String(cells[column]));
      if (!label) throw invalidFile(`Line ${line} has no label in column ${describe(name)}.`);
      labels.push(Number.isFinite(Number(label)) ? Number(label) : label);
    }
  }
  removeColumn(table, name);
  return labels;
}
