// The formats that give sparse rows: svmlight, and text with one document a line.

import { CentroidalError } from '../../core/runtime/errors.js';
import { tfidf } from '../../tools/text/tfidf.js';
import { vectorize } from '../../tools/text/vectorize.js';
import { joinBytes } from './contents.js';
import { MOST_HELD_BYTES, MOST_PARSED_BYTES, tooLarge } from './limits.js';
import { readSvmlight } from './svmlight.js';
import { type Row, type Settings, invalidFile } from './table.js';
import type { TextStream } from './text-stream.js';

const MOST_NAMED_COLUMNS = 2 ** 24;

/** Each line that holds a row, as one cell. */
export async function* lineRows(text: TextStream, format: string): AsyncGenerator<Row[]> {
  const isRow = format === 'svmlight' ? /^[ \t]*[^ \t#]/ : /\S/;
  let line = 0;
  for await (const lines of text.lines(format === 'text' ? MOST_PARSED_BYTES : undefined)) {
    const rows = lines.map((cell) => ({ line: ++line, cells: [cell] }));
    yield rows.filter(({ cells }) => isRow.test(cells[0]));
  }
}

export async function readDocuments(text: TextStream, { columns, idf, signal }: Settings) {
  const documents: string[] = [];
  for await (const rows of lineRows(text, 'text')) {
    for (const { cells } of rows) documents.push(cells[0] as string);
  }
  if (documents.length === 0) throw invalidFile('The file has no rows.');
  const counts = await vectorize.async(documents, { vocabulary: columns, signal });
  if (counts.cols === 0) throw invalidFile('The file has no words.');
  return { ...(await tfidf.async(counts, { idf, signal })), columns: counts.vocabulary, documents };
}

/** Columns are named by their ids, so an earlier file's `columns` give a second one its shape. */
export async function readSvmlightTable(text: TextStream, { columns }: Settings) {
  const firstId = columns?.[0] === '0' ? 0 : 1;
  if (columns?.some((name, j) => name !== String(j + firstId))) {
    const message = 'For svmlight, option columns must list every id in order, from 0 or 1.';
    throw new CentroidalError('INVALID_OPTION', message);
  }
  const blocks = [];
  for await (const block of text.blocks(MOST_HELD_BYTES)) blocks.push(block.slice());
  const matrix = readSvmlight(joinBytes(blocks), columns && { firstId, cols: columns.length });
  if (matrix.cols > MOST_NAMED_COLUMNS) {
    const limit = `readTable names at most ${MOST_NAMED_COLUMNS}`;
    throw tooLarge(`The file has ${matrix.cols} columns, and ${limit}. Use readSvmlight.`);
  }
  const names = Array.from({ length: matrix.cols }, (_, j) => String(j + matrix.firstId));
  return { ...matrix, columns: names };
}
