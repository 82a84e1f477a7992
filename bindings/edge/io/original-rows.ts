// A second pass over a file, for its cells as they were written.

import type { Grid } from './grid.js';
import { openGrid } from './open.js';
import { type ByteStream, type FileSource, openBytes } from './source.js';
import { lineRows } from './sparse-table.js';
import { type ReadOptions, type Row, type Table, invalidFile } from './table.js';
import { TextStream } from './text-stream.js';

export interface OriginalRow extends Row {
  /** The row of the table that this became, or -1 if it was dropped. */
  index: number;
}

export interface OriginalRows {
  /** A distinct name for every column of the file, used or not. svmlight and text have one. */
  names: string[];
  /** The header's cells as they were written, if there is one. */
  header?: string[];
  /** Every row of data, with a cell for each name. Titles and empty rows are not among them. */
  batches: AsyncIterable<OriginalRow[]>;
}

async function reopen(bytes: ByteStream, table: Table, options: ReadOptions): Promise<Grid> {
  const { format } = table;
  if (format !== 'svmlight' && format !== 'text') {
    const grid = await openGrid(bytes, format, options, []);
    // In JSON some names come late, but a header has to be written first.
    for (const name of table.allColumns.slice(grid.names.length)) grid.names.push(name);
    return grid;
  }
  const text = await TextStream.open(bytes, [], options.encoding);
  return { names: ['text'], unit: 'Line', batches: () => lineRows(text, format) };
}

async function* numberRows(grid: Grid, table: Table, bytes: ByteStream) {
  const { rows: total, droppedRows } = table;
  const changed = () => invalidFile('The file has changed since it was read.');
  let [kept, dropped] = [0, 0];
  try {
    for await (const rows of grid.batches()) {
      const batch = rows.map(({ line, cells }) => {
        while (cells.length < grid.names.length) cells.push('');
        const isDropped = droppedRows[dropped] === kept + dropped;
        if (isDropped) dropped++;
        return { line, cells, index: isDropped ? -1 : kept++ };
      });
      if (kept > total) throw changed();
      yield batch;
    }
    if (kept < total) throw changed();
  } finally {
    await bytes.close();
  }
}

/** `source` is the same file anew, and `options` are those that gave `table`. */
export async function originalRows(
  source: FileSource,
  table: Table,
  options: ReadOptions = {},
): Promise<OriginalRows> {
  const bytes = await openBytes(source, options);
  try {
    const grid = await reopen(bytes, table, options);
    return { names: grid.names, header: grid.header, batches: numberRows(grid, table, bytes) };
  } catch (error) {
    await bytes.close();
    throw error;
  }
}
