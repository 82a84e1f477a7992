// The command line on records: tables with text or gaps, for a method that takes them as they are.

import type { Field } from '../../methods/geek/coding.js';
import type { RecordModel } from '../../index.js';
import type { RecordTable } from '../io/record-table.js';
import { type RecordSettings, counted } from '../io/table.js';
import { SAVED_FORM } from '../../core/model/model.js';
import { type FitFlags, badUsage } from './flags.js';
import type { Fit } from './methods.js';
import {
  MOST_COLUMNS,
  describeColumns,
  formatSizes,
  listNames,
  printable,
  shorten,
} from './print.js';

export type RecordFit = Fit & RecordModel;

const LONGEST_CELL = 20;

/** How to read a file for a fit, by the options `kind` and `categorical`. */
export function recordSettings({
  option: { kind, categorical } = {},
}: FitFlags): RecordSettings | undefined {
  if (kind !== undefined && kind !== 'records') return undefined;
  // A name may have been parsed as a number.
  const given = typeof categorical === 'string' ? categorical.split(',') : [categorical].flat();
  if (given.some((name) => typeof name === 'object')) {
    throw badUsage('Option categorical must be the names of columns, with commas between them.');
  }
  const names = categorical === undefined ? [] : given.map(String);
  return { categorical: names, isDemanded: kind === 'records' };
}

export function refuseForRecords(flags: Record<string, unknown>): void {
  const name = Object.keys(flags).find((flag) => flags[flag]);
  if (!name) return;
  throw badUsage(
    `--${name} is for tables of numbers, but this one is read as records, with its text and gaps. ` +
      'Leave it out, or add --option kind=dense to use the numbers alone.',
  );
}

/** How to read a file for a model. `columns` are the file's names for the model's fields. */
export function settingsOfModel(model: RecordModel, columns: readonly string[]): RecordSettings {
  const categorical = columns.filter((_, j) => model.categorical.includes(model.columns[j]));
  return { categorical, isDemanded: true, isComplete: true };
}

/** A file has text where a model from the library may have numbers or booleans as categories. */
export function recordsFor(model: RecordModel, { records }: RecordTable): unknown[][] {
  const { fields } = model[SAVED_FORM]().coding as { fields: Field[] };
  const byText = fields.map(
    (field) => new Map('categories' in field ? field.categories.map((it) => [String(it), it]) : []),
  );
  return records.map((record) => record.map((cell, j) => byText[j].get(cell as string) ?? cell));
}

function describeMode(mode: RecordModel['modes'][number][number]): string {
  if (mode === null) return '?';
  if (typeof mode !== 'object') {
    const text = printable(String(mode));
    return text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 3)}...` : text;
  }
  const [low, high] = [mode.above, mode.upTo].map((cut) =>
    cut === undefined ? '' : shorten(cut, 4),
  );
  if (low && high) return `(${low}, ${high}]`;
  return low ? `> ${low}` : high ? `<= ${high}` : 'any';
}

export function formatModes(table: RecordTable, { sizes, inertia, modes }: RecordFit): string[] {
  const cells = (line: number) =>
    line === 0
      ? table.columns.slice(0, MOST_COLUMNS).map(printable)
      : modes[line - 1].slice(0, MOST_COLUMNS).map(describeMode);
  const distance = shorten(inertia / table.rows, 3);
  return [
    `${counted(table.rows, 'record')} in ${counted(sizes.length, 'cluster')}; mean distance ${distance} (1 - Jaccard)`,
    ...describeColumns(table, false),
    `Categories: ${listNames(table.categorical) || 'none'}`,
    ...formatSizes(sizes, cells, table.cols > MOST_COLUMNS),
  ];
}
