import type { NumberArray } from '../../core/data/input.js';
import {
  anyObject,
  checkOptions,
  flag,
  oneOf,
  optional,
  rule,
  runRules,
  wholeNumber,
} from '../../core/runtime/options.js';
import { assemble } from './assemble.js';
import { Collector } from './collector.js';
import type { Grid } from './grid.js';
import { findFormat, openGrid } from './open.js';
import { TextCollector, assembleRecords } from './record-table.js';
import { type FileSource, openBytes } from './source.js';
import { readDocuments, readSvmlightTable } from './sparse-table.js';
import { FORMATS, type ReadOptions, type Settings, type Table } from './table.js';
import { TextStream } from './text-stream.js';

const isString = (value: unknown) => typeof value === 'string';

function isNameList(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  return value.length > 0 && value.every(isString) && new Set(value).size === value.length;
}

function isEncoding(label: unknown): boolean {
  try {
    return isString(label) && Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

export function readRules() {
  const isDelimiter = (value: unknown) => isString(value) && /^[^\r\n"\d.+-]$/.test(value);
  const isSheet = (value: unknown) =>
    isString(value) || (Number.isInteger(value) && Number(value) > 0);
  return {
    name: optional(rule<string>('a string', isString)),
    format: optional(oneOf(FORMATS)),
    columns: optional(rule<string[]>('an array of distinct names', isNameList)),
    missing: optional(oneOf(['drop', 'mean'] as const)),
    header: optional(flag()),
    delimiter: optional(
      rule<string>('one character, not a quote or part of a number', isDelimiter),
    ),
    decimal: optional(oneOf(['.', ','] as const)),
    encoding: optional(rule<string>("an encoding such as 'windows-1251'", isEncoding)),
    sheet: optional(rule<string | number>('a name, or a number from 1', isSheet)),
    maxBytes: optional(wholeNumber(1)),
    packages: optional(anyObject<ReadOptions['packages']>('an object of imported packages')),
    signal: runRules().signal,
  };
}

function isFiniteThroughout(values: NumberArray): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

async function readGrid(grid: Grid, settings: Settings, notes: string[]) {
  const { matrix, names } = grid;
  // A sound matrix keeps its own type, which may be far smaller than float64.
  const needsRecords = settings.records?.isDemanded || settings.records?.categorical.length;
  if (matrix && !settings.columns && !needsRecords && isFiniteThroughout(matrix.data)) {
    return { ...matrix, columns: names, leftOut: [], droppedRows: [] };
  }
  const collector = settings.records ? new TextCollector(grid) : new Collector(grid);
  if (grid.pour) await grid.pour(collector);
  else for await (const rows of grid.batches()) collector.addRows(rows);
  const mixed = collector instanceof TextCollector && assembleRecords(collector, settings, notes);
  return mixed || assemble(collector, settings, notes);
}

export type Known = Pick<Settings, 'fill' | 'idf' | 'records' | 'labelColumn'>;

/** `readTable`, with a model's own `fill` and `idf`, or a wish for records, beside the options. */
export async function readTableWith(
  source: FileSource,
  options: ReadOptions | undefined,
  known: Known,
): Promise<Table> {
  const settings = { ...checkOptions('readTable', options, readRules()), ...known };
  const bytes = await openBytes(source, settings);
  try {
    const notes: string[] = [];
    const format = await findFormat(source, bytes, settings);
    if (format === 'svmlight' || format === 'text') {
      const text = await TextStream.open(bytes, notes, settings.encoding);
      if (format === 'text' && !settings.format) {
        notes.push('Each line was read as a document. For a table, set option format to "csv".');
      }
      const matrix = await (format === 'text' ? readDocuments : readSvmlightTable)(text, settings);
      return { ...matrix, format, allColumns: matrix.columns, leftOut: [], droppedRows: [], notes };
    }
    const grid = await openGrid(bytes, format, settings, notes);
    const matrix = await readGrid(grid, settings, notes);
    const { header, dialect } = grid;
    return {
      ...matrix,
      format,
      allColumns: grid.names,
      notes,
      hasHeader: Boolean(header),
      ...(dialect && { dialect }),
    };
  } finally {
    await bytes.close();
  }
}

/** Reads a file, gzipped or not, into a matrix that any method takes as `data`. */
export function readTable(source: FileSource, options?: ReadOptions): Promise<Table> {
  return readTableWith(source, options, {});
}
