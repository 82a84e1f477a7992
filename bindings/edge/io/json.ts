// JSON in the shapes that tables take, and JSON Lines.

import { describe, messageOf } from '../../core/runtime/errors.js';
import type { Grid } from './grid.js';
import { MOST_PARSED_BYTES } from './limits.js';
import { type Item, gridOfLists, gridOfRecords, isRecord, numbered } from './records.js';
import { type ReadOptions, invalidFile } from './table.js';
import type { TextStream } from './text-stream.js';

/** Strings are matched so that their contents are passed over. */
const PYTHON_CONSTANT = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?Infinity|NaN)/g;
const LINE_END = /\r\n?|\n/;

/** Python writes NaN and Infinity, which JSON lacks. They count as missing. */
function parseJson(text: string, line?: number): unknown {
  const quote = (match: string, constant?: string) => (constant ? `"${constant}"` : match);
  try {
    return JSON.parse(text);
  } catch {
    const mended = text.replace(PYTHON_CONSTANT, quote);
    try {
      return JSON.parse(mended);
    } catch (error) {
      const reason = messageOf(error).replace(/\s+/g, ' ');
      const position = Number(/position (\d+)/.exec(reason)?.[1]);
      if (position >= 0) line ??= mended.slice(0, position).split(LINE_END).length;
      throw invalidFile(
        `${line ? `Line ${line}` : 'The file'} is not valid JSON: ${reason}.`,
        error,
      );
    }
  }
}

/** Whether the first line is a whole value, and more follows. */
export function seemsJsonLines(text: string): boolean {
  const first = /^\s*(\S[^\r\n]*)[\r\n]\s*\S/.exec(text)?.[1];
  try {
    return first !== undefined && parseJson(first) !== undefined;
  } catch {
    return false;
  }
}

function isCounting(keys: string[]): boolean {
  return keys.every((key) => /^\d+$/.test(key));
}

/** From a list or an object for each column to an object for each row. */
function transpose(columns: Record<string, unknown>): unknown[] {
  const entries = Object.entries(columns as Record<string, Record<string, unknown>>);
  const keys = Object.keys(entries[0][1]);
  const uneven = entries.find(([, values]) => Object.keys(values).length !== keys.length);
  if (uneven) {
    const both = `${describe(entries[0][0])} and ${describe(uneven[0])}`;
    throw invalidFile(`The JSON columns ${both} differ in length.`);
  }
  return keys.map((key) => Object.fromEntries(entries.map(([name, list]) => [name, list[key]])));
}

/** The rows of a document, and whether the first of them is known to be a header. */
function rowsOf(value: unknown, notes: string[]): [rows: unknown[], header?: boolean] {
  if (Array.isArray(value)) return [value];
  if (!isRecord(value))
    throw invalidFile(`The JSON is ${describe(value)}; expected a list of rows.`);
  const { columns, data } = value;
  const isNames = Array.isArray(columns) && !columns.some(isRecord);
  if (isNames && Array.isArray(data) && data.every(Array.isArray))
    return [[columns, ...data], true];
  const [keys, parts] = [Object.keys(value), Object.values(value)];
  const isTable = (part: unknown) =>
    Array.isArray(part) && typeof part[0] === 'object' && part[0] !== null;
  const tables = keys.filter((key) => isTable(value[key]));
  if (tables.length === 1) {
    const others = keys.length > 1 ? ', and nothing beside them' : '';
    notes.push(`Read the rows under ${describe(tables[0])}${others}.`);
    return [value[tables[0]] as unknown[]];
  }
  if (tables.length === 0 && parts.length > 0) {
    if (parts.every(Array.isArray)) return [transpose(value)];
    if (parts.every(isRecord)) {
      const byColumn = parts.every((part) => isCounting(Object.keys(part)));
      if (byColumn !== isCounting(keys)) return [byColumn ? transpose(value) : parts];
    }
  }
  const found = (tables.length > 1 ? tables : keys).slice(0, 5).map(describe).join(', ');
  throw invalidFile(
    `It is not clear where the rows are in this JSON object, with keys ${found || 'none'}. ` +
      'Save them as a list of objects, or of lists.',
  );
}

function* itemsOf(lines: string[], before: number): Generator<Item> {
  for (const [i, text] of lines.entries()) {
    const line = before + i + 1;
    if (text.trim()) yield { line, value: parseJson(text.trim(), line) };
  }
}

function openDocument(value: unknown, options: ReadOptions, notes: string[]): Promise<Grid> {
  const [rows, header = options.header] = rowsOf(value, notes);
  if (isRecord(rows[0])) return gridOfRecords([numbered(rows)], 'Row', options);
  return gridOfLists([numbered(rows)], 'Row', { ...options, header }, notes);
}

async function openLines(
  blocks: AsyncIterable<string[]> | string[][],
  beginning: string,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  async function* groups() {
    let before = 0;
    for await (const lines of blocks) {
      yield itemsOf(lines, before);
      before += lines.length;
    }
  }
  if (/^\s*\{/.test(beginning)) return gridOfRecords(groups(), 'Line', options);
  return gridOfLists(groups(), 'Line', options, notes);
}

/** The two are often saved under each other's name, so the contents decide. */
export async function openJson(
  text: TextStream,
  isLines: boolean,
  options: ReadOptions,
  notes: string[],
): Promise<Grid> {
  const { beginning } = text;
  if (seemsJsonLines(beginning) || (isLines && !/^\s*\[\s*[[{]/.test(beginning))) {
    return openLines(text.lines(), beginning, options, notes);
  }
  const whole = await text.whole(MOST_PARSED_BYTES);
  if (!whole.trim()) throw invalidFile('The file has no rows.');
  if (seemsJsonLines(whole)) return openLines([whole.split(LINE_END)], beginning, options, notes);
  return openDocument(parseJson(whole), options, notes);
}
