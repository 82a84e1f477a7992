// Tells a file's format, and opens it.

import { gridOfMatrix, readFvecs } from './binary.js';
import { startsWith } from './contents.js';
import { openCsv } from './csv.js';
import type { Grid } from './grid.js';
import { openJson, seemsJsonLines } from './json.js';
import { MOST_HELD_BYTES, MOST_PARSED_BYTES } from './limits.js';
import { isNpy, streamNpy } from './npy.js';
import { openParquet } from './parquet.js';
import type { ByteStream, FileSource } from './source.js';
import { type Format, type ReadOptions, invalidFile } from './table.js';
import { TextStream } from './text-stream.js';
import { openXlsx } from './xlsx.js';

const ENDINGS: [RegExp, Format][] = [
  [/\.csv$/, 'csv'],
  [/\.(tsv|tab)$/, 'tsv'],
  [/\.json$/, 'json'],
  [/\.(jsonl|ndjson)$/, 'jsonl'],
  [/\.npy$/, 'npy'],
  [/\.fvecs$/, 'fvecs'],
  [/\.(svm|svmlight|libsvm)$/, 'svmlight'],
  [/\.(parquet|pq)$/, 'parquet'],
];

const UNREAD: [mark: number[], advice: string][] = [
  [[0xd0, 0xcf, 0x11, 0xe0], 'an old .xls or an encrypted workbook. Save it as plain .xlsx or CSV'],
  [[0x28, 0xb5, 0x2f, 0xfd], 'compressed with zstd. Decompress it first'],
  [[0xfd, 0x37, 0x7a, 0x58], 'compressed with xz. Decompress it first'],
  [[0x42, 0x5a, 0x68, 0x39, 0x31], 'compressed with bzip2. Decompress it first'],
  [[0x1f, 0x8b], 'gzipped twice. Decompress it first'],
];

const JSON_START = /^\s*(\{\s*["}]|\[\s*([[{"\]]|[-\d.e+]+\s*[,\]]))/i;
const BRACKETED_CELL = /^\s*\[[^[\]"]*\][ \t]*[^\s]/;
const SVMLIGHT_LINE = /^\s*[+-]?[\d.]+([ \t]+(qid|\d+):[-+.\de]+)+\s*(#.*)?$/im;

/** Most lines of a table have a cell that is a number, or nothing but numbers. */
function seemsProse(beginning: string): boolean {
  const lines = beginning.split(/[\r\n]+/).filter((line) => line.trim());
  const hasNumber = (line: string) =>
    /(^|[,;\t|])[\s"]*[-+]?\.?\d[-+\d.eE\s"]*($|[,;\t|])/.test(line);
  return lines.filter(hasNumber).length < lines.length / 2;
}

/** A binary format is known by its first bytes, and text by its name or else by its beginning. */
export async function findFormat(
  source: FileSource,
  bytes: ByteStream,
  options: ReadOptions,
): Promise<Format> {
  if (options.format) return options.format;
  const head = await bytes.peek(8);
  const name = String(options.name ?? Object(source).name ?? '')
    .toLowerCase()
    .replace(/\.gz$/, '');
  const named = ENDINGS.find(([ending]) => ending.test(name))?.[1];
  if (isNpy(head)) return 'npy';
  if (startsWith(head, 0x50, 0x4b, 3, 4)) return 'xlsx';
  if (startsWith(head, 0x50, 0x41, 0x52, 0x31, 0x15)) return 'parquet';
  const unread = UNREAD.find(([mark]) => startsWith(head, ...mark));
  if (unread) throw invalidFile(`The file is ${unread[1]}.`);
  if (named) return named;
  const { beginning } = await TextStream.open(bytes, [], options.encoding);
  if (JSON_START.test(beginning) && !BRACKETED_CELL.test(beginning))
    return seemsJsonLines(beginning) ? 'jsonl' : 'json';
  if (SVMLIGHT_LINE.test(beginning)) return 'svmlight';
  return /\.te?xt$/.test(name) && !options.delimiter && seemsProse(beginning) ? 'text' : 'csv';
}

export async function openGrid(
  bytes: ByteStream,
  format: Exclude<Format, 'svmlight' | 'text'>,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  if (format === 'npy') return gridOfMatrix(await streamNpy(bytes));
  if (format === 'fvecs') return gridOfMatrix(readFvecs(await bytes.whole(MOST_HELD_BYTES)));
  if (format === 'parquet') return openParquet(await bytes.whole(MOST_HELD_BYTES), options);
  if (format === 'xlsx') return openXlsx(await bytes.whole(MOST_PARSED_BYTES), options, notes);
  const text = await TextStream.open(bytes, notes, options.encoding);
  if (format.startsWith('json')) return openJson(text, format === 'jsonl', options, notes);
  return openCsv(text, format === 'tsv' ? '\t' : ',', options, notes);
}
