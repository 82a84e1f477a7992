// CSV and TSV. The first block shows the dialect and the header; the rest is streamed.

import { isEmpty } from './cells.js';
import { findDelimiter, skipLines, splitRecords } from './csv-records.js';
import type { Grid } from './grid.js';
import { findDecimal, findLayout, sampleOf } from './layout.js';
import { MIB } from './limits.js';
import { type ReadOptions, type Row, counted, invalidFile } from './table.js';
import type { TextStream } from './text-stream.js';

const MOST_QUOTED_CHARACTERS = 4 * MIB;
/** Excel's way to declare a delimiter. */
const DECLARATION = /^"?sep=(.)"?[,;\t]*(\r\n?|\n)/i;

/** Rows from one block after another, with a quoted cell carried from each to the next. */
class Splitter {
  line = 1;
  private open = '';

  constructor(private readonly delimiter: string) {}

  get isBetweenRows(): boolean {
    return this.open === '';
  }

  split(block: string): Row[] {
    const text = this.open + block;
    const { rows, nextLine, isOpen } = splitRecords(text, this.delimiter, this.line);
    this.open = isOpen ? text.slice(skipLines(text, nextLine - this.line)) : '';
    this.line = nextLine;
    if (this.open.length > MOST_QUOTED_CHARACTERS) this.finish();
    return rows;
  }

  finish(): void {
    if (this.open) throw invalidFile(`Line ${this.line} has a quote that is not closed.`);
  }
}

/** Empty cells past the last column are harmless. Any other length could shift the columns. */
function requireWidth(rows: Row[], width: number): Row[] {
  for (const { cells, line } of rows) {
    while (cells.length > width && isEmpty(cells[cells.length - 1])) cells.pop();
    if (cells.length === width) continue;
    throw invalidFile(
      `Line ${line} has ${counted(cells.length, 'cell')}, but the table's first line has ${width}.`,
    );
  }
  return rows;
}

export async function openCsv(
  text: TextStream,
  usualDelimiter: string,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  const blocks = text.blocks();
  const first = text.decode((await blocks.next()).value ?? new Uint8Array(0));
  const declared = DECLARATION.exec(first);
  const delimiter = options.delimiter ?? declared?.[1] ?? findDelimiter(first, usualDelimiter);
  const splitter = new Splitter(delimiter);
  const top = splitter.split(first.replace(DECLARATION, '$2'));
  if (top.length < 2 && first.length < MIB) splitter.finish();
  const { names, header, start } = findLayout(sampleOf(top), options, 'Line', notes);
  const body = top.slice(start);
  const decimal = options.decimal ?? findDecimal(body, delimiter !== ';', 'Line');
  if (decimal === ',') notes.push('Commas were read as decimal marks.');

  return {
    names,
    header,
    unit: 'Line',
    decimal,
    isHandMade: true,
    get dialect() {
      const { encoding, hasByteOrderMark } = text;
      const lineEnd = /\r\n?|\n/.exec(first)?.[0] ?? '\n';
      return { delimiter, decimal: decimal ?? '.', lineEnd, encoding, hasByteOrderMark };
    },
    async *batches() {
      yield requireWidth(body, names.length);
      for await (const block of blocks) {
        yield requireWidth(splitter.split(text.decode(block)), names.length);
      }
      splitter.finish();
    },
  };
}
