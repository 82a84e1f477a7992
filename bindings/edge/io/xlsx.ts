// Excel workbooks, through read-excel-file.

import { describe } from '../../core/runtime/errors.js';
import type { Grid } from './grid.js';
import { MOST_PARSED_BYTES, requireBytes, requireModestExpansion, tooLarge } from './limits.js';
import { importXlsx, ownBuffer, readAs } from './peers.js';
import { gridOfLists, hasContents, numbered } from './records.js';
import { type ReadOptions, invalidFile } from './table.js';
import { type ZipEntry, listZip } from './zip.js';

/** The library makes a cell for every place up to the last row and column that are in use. */
const MOST_SHEET_CELLS = 2 ** 25;
const MOST_SHEET_ROWS = 2 ** 20;
const ROW_OR_FILLED_CELL = /<(?:\w+:)?(?:row|c)\s(?:[^<>]*?\s)?r=["']([A-Z]*)(\d+)[^<>]*>/g;
const LONGEST_TAG = 1024;

function columnNumber(letters: string): number {
  return [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0);
}

/** Unpacks an entry without keeping it. Returns the cells that it spans, if it is a sheet. */
async function measure({ name, size, unpack }: ZipEntry): Promise<number> {
  const decoder = new TextDecoder();
  let [bytes, rows, cols, text] = [0, 0, 0, ''];
  for await (const chunk of unpack()) {
    if ((bytes += chunk.length) > size) {
      throw invalidFile(`The workbook is damaged: ${describe(name)} is larger than it says.`);
    }
    text = text.slice(-LONGEST_TAG) + decoder.decode(chunk, { stream: true });
    for (const [tag, letters, row] of text.matchAll(ROW_OR_FILLED_CELL)) {
      if (Number(row) > MOST_SHEET_ROWS) throw invalidFile(`The workbook has a row ${row}.`);
      if (tag.endsWith('/>')) continue;
      rows = Math.max(rows, Number(row));
      cols = Math.max(cols, columnNumber(letters));
    }
  }
  return rows * cols;
}

async function requireModestWorkbook(bytes: Uint8Array, options: ReadOptions): Promise<void> {
  const entries = listZip(bytes).filter(({ name }) => /\.(xml|rels)$/.test(name));
  if (!entries.some(({ name }) => name === 'xl/workbook.xml')) {
    throw invalidFile('The file is a zip archive, but not .xlsx. Unpack it, or save it as .xlsx.');
  }
  const size = entries.reduce((total, entry) => total + entry.size, 0);
  const most = Math.min(options.maxBytes ?? Infinity, MOST_PARSED_BYTES);
  requireBytes(size, most, 'The unpacked workbook');
  if (options.maxBytes === undefined) requireModestExpansion(bytes.length, size);
  let cells = 0;
  for (const entry of entries) cells += await measure(entry);
  if (cells <= MOST_SHEET_CELLS) return;
  throw tooLarge(
    `The sheets span ${cells} cells; the limit is ${MOST_SHEET_CELLS}. Save one as CSV.`,
  );
}

export async function openXlsx(
  bytes: Uint8Array,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  await requireModestWorkbook(bytes, options);
  const readWorkbook = await importXlsx(options);
  const sheets = await readAs('xlsx', () => readWorkbook(ownBuffer(bytes)));
  const list = sheets.map(({ sheet }) => describe(sheet)).join(', ');
  const wanted = options.sheet;
  const withNumbers = sheets.filter(({ data }) =>
    data.some((row) => row.some((cell) => typeof cell === 'number')),
  );
  const filled = sheets.filter(({ data }) => data.length > 0);
  if (wanted === undefined && withNumbers.length > 1) {
    throw invalidFile(`More than one sheet has numbers. Set option sheet to one of ${list}.`);
  }
  const chosen =
    wanted === undefined
      ? (withNumbers[0] ?? filled[0])
      : (sheets.find(({ sheet }) => sheet === wanted) ?? sheets[Number(wanted) - 1]);
  if (!chosen && wanted === undefined) throw invalidFile('The file has no rows.');
  if (!chosen) throw invalidFile(`The workbook has no sheet ${describe(wanted)}, only ${list}.`);
  if (wanted === undefined && filled.length > 1) {
    notes.push(`Read sheet ${describe(chosen.sheet)} of ${list}. Option sheet picks another.`);
  }
  const items = [...numbered(chosen.data)].filter(({ value }) => hasContents(value as unknown[]));
  return { ...(await gridOfLists([items], 'Row', options, notes)), isHandMade: true };
}
