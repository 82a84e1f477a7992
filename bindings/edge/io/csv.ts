// CSV and TSV. The head shows the dialect and the header; the rest is streamed.

import { Scope } from '../../core/runtime/scope.js';
import type { Collector } from './collector.js';
import { CsvKernel } from './csv-kernel.js';
import { findDelimiter, skipLines, splitRecords } from './csv-records.js';
import type { Grid } from './grid.js';
import { findDecimal, findLayout, requireWidth, sampleOf } from './layout.js';
import { MIB } from './limits.js';
import type { Chunks } from './source.js';
import { type ReadOptions, type Row, invalidFile } from './table.js';
import { LINE_FEED, RETURN, type TextStream } from './text-stream.js';

const MOST_QUOTED_CHARACTERS = 4 * MIB;
/** The head, which shows the layout, has at least this many bytes and lines. */
const [HEAD_BYTES, HEAD_LINES] = [MIB / 8, 8];
const STRETCH_BYTES = 4096;
/** Excel's way to declare a delimiter. */
const DECLARATION = /^"?sep=(.)"?[,;\t]*(\r\n?|\n)/i;

/** Rows from one block after another, with a quoted cell carried from each to the next. */
class Splitter {
  line = 1;
  private open = '';

  constructor(private readonly delimiter: string) {}

  /** The length of the unfinished row. */
  get carried(): number {
    return this.open.length;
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

/** The place after the first line end from `from` on. */
function nextLineStart(block: Uint8Array, from: number): number {
  let place = Math.min(from, block.length - 1);
  while (block[place] !== LINE_FEED && block[place] !== RETURN) place++;
  return place + (block[place] === RETURN && block[place + 1] === LINE_FEED ? 2 : 1);
}

async function* withHead(blocks: Chunks): Chunks {
  const { value: block } = await blocks.next();
  if (!block) return;
  let end = 0;
  for (let line = 0; line < HEAD_LINES; line++) end = nextLineStart(block, end);
  end = Math.max(end, nextLineStart(block, HEAD_BYTES));
  yield block.subarray(0, end);
  if (end < block.length) yield block.subarray(end);
  yield* blocks;
}

/** The kernel reads what it can. After a line that it cannot, the parser takes a stretch. */
function pourBlock(
  block: Uint8Array,
  kernel: CsvKernel,
  splitter: Splitter,
  text: TextStream,
  collector: Collector,
): void {
  const decode = (bytes: Uint8Array) => text.decode(bytes);
  kernel.load(block);
  for (let place = 0; place < block.length;) {
    const from = place;
    if (splitter.carried === 0) {
      ({ place, line: splitter.line } = kernel.scan(from, splitter.line, collector, decode));
    }
    if (place > from) continue;
    place = nextLineStart(block, from + STRETCH_BYTES + splitter.carried);
    const rows = splitter.split(decode(block.subarray(from, place)));
    collector.addRows(requireWidth(rows, collector.grid.names.length, 'Line'));
  }
}

export async function openCsv(
  text: TextStream,
  usualDelimiter: string,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  const blocks = withHead(text.blocks());
  const head = (await blocks.next()).value ?? new Uint8Array(0);
  const first = text.decode(head);
  const declared = DECLARATION.exec(first);
  const delimiter = options.delimiter ?? declared?.[1] ?? findDelimiter(first, usualDelimiter);
  const splitter = new Splitter(delimiter);
  const top = splitter.split(first.replace(DECLARATION, '$2'));
  if (top.length < 2 && head.length < HEAD_BYTES) splitter.finish();
  const { names, header, start } = findLayout(sampleOf(top), options, 'Line', notes);
  const body = top.slice(start);
  const decimal = options.decimal ?? findDecimal(body, 'Line', delimiter);
  if (decimal === ',') notes.push('Commas were read as decimal marks.');

  async function pour(collector: Collector) {
    collector.addRows(requireWidth(body, names.length, 'Line'));
    let scope: Scope | undefined;
    let kernel: CsvKernel | undefined;
    try {
      for await (const block of blocks) {
        kernel ??= new CsvKernel((scope = new Scope({})), names.length, delimiter, decimal ?? '.');
        pourBlock(block, kernel, splitter, text, collector);
      }
    } finally {
      scope?.close();
    }
    splitter.finish();
  }

  return {
    names,
    header,
    unit: 'Line',
    decimal,
    isHandMade: true,
    pour: delimiter < '\x80' ? pour : undefined,
    get dialect() {
      const { encoding, hasByteOrderMark } = text;
      const lineEnd = /\r\n?|\n/.exec(first)?.[0] ?? '\n';
      return { delimiter, decimal: decimal ?? '.', lineEnd, encoding, hasByteOrderMark };
    },
    async *batches() {
      yield requireWidth(body, names.length, 'Line');
      for await (const block of blocks) {
        yield requireWidth(splitter.split(text.decode(block)), names.length, 'Line');
      }
      splitter.finish();
    },
  };
}
