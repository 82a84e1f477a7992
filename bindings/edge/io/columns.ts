// Which columns of a file are data.

import { CentroidalError, describe } from '../../core/runtime/errors.js';
import { nearestName } from '../../core/runtime/names.js';
import type { Collector } from './collector.js';
import { holdsNumbers } from './layout.js';
import type { LeftOut } from './table.js';

const ID_NAME =
  /^(index|idx|row|row[ _]?(no|number|names)|no\.?|#|unnamed: 0|__index_level_0__)$|(^|[ _.-])id$|^id[ _-]/i;
const CAMEL_ID_NAME = /[a-z]I[dD]$/;
const DATE_NAME = /(^|[ _.-])(date|datum|day)($|[ _.-])/i;
/** Spreadsheets count days from 1900. These are the years 1990 to 2039. */
const [FIRST_SERIAL, LAST_SERIAL] = [32874, 51135];
const LEAST_ROWS_TO_JUDGE = 4;
const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/;
const MOST_NAMES_TO_COMPARE = 1000;
const MOST_NAMES_TO_LIST = 12;

function helpWithColumn(wrong: string, names: string[]): string {
  const nearest = nearestName(wrong, names.slice(0, MOST_NAMES_TO_COMPARE));
  if (nearest !== undefined) return `Did you mean ${describe(nearest)}?`;
  const listed = names.slice(0, MOST_NAMES_TO_LIST).map(describe).join(', ');
  const more = names.length - MOST_NAMES_TO_LIST;
  return `It has ${listed || 'none'}${more > 0 ? ` and ${more} more` : ''}.`;
}

/** The place of each wanted name. One that differs only in case will do, if it is the only one. */
export function findColumns(names: string[], wanted: readonly string[]): number[] {
  const places = new Map(names.map((name, column) => [name, column]));
  return wanted.map((given) => {
    const name = given.trim().normalize();
    const place = places.get(given) ?? places.get(name);
    if (place !== undefined) return place;
    const alike = names.filter((other) => other.toLowerCase() === name.toLowerCase());
    if (alike.length === 1) return places.get(alike[0]) as number;
    const message = `The file has no column ${describe(given)}. ${helpWithColumn(name, names)}`;
    throw new CentroidalError('INVALID_FILE', message);
  });
}

function allValues({ blocks }: Collector, column: number, test: (value: number) => boolean) {
  return blocks.every(({ values, width }) => {
    for (let i = column; column < width && i < values.length; i += width) {
      if (!Number.isNaN(values[i]) && !test(values[i])) return false;
    }
    return true;
  });
}

export function isNumeric(collector: Collector, column: number): boolean {
  const { gaps, number, text, date } = collector.tallies[column];
  return holdsNumbers(collector.rows - gaps + number, text + date);
}

function isDate(value: number): boolean {
  if (!Number.isInteger(value)) return false;
  return (value >= FIRST_SERIAL && value <= LAST_SERIAL) || COMPACT_DATE.test(String(value));
}

/** Only its name could tell such a column from measurements, so it is used. */
export function noteLikelyDates(collector: Collector, kept: number[]): string[] {
  if (collector.rows < LEAST_ROWS_TO_JUDGE) return [];
  return kept
    .filter((column) => allValues(collector, column, isDate))
    .map((column) => describe(collector.grid.names[column]))
    .map((name) => `Column ${name} was used, but may hold dates. Option columns can leave it out.`);
}

function reasonToLeave(collector: Collector, column: number): LeftOut['reason'] | undefined {
  const { text, date } = collector.tallies[column];
  const { names, header } = collector.grid;
  const name = names[column];
  if (!isNumeric(collector, column)) {
    if (text + date === 0) return 'empty';
    return date > text ? 'date' : 'text';
  }
  // pandas and R write row numbers in a first column that has no name.
  const isId =
    ID_NAME.test(name) || CAMEL_ID_NAME.test(name) || (column === 0 && header?.[0] === '');
  if (isId && allValues(collector, column, Number.isInteger)) return 'id';
  return DATE_NAME.test(name) && allValues(collector, column, isDate) ? 'date' : undefined;
}

export function chooseColumns(collector: Collector, wanted?: readonly string[], unwanted?: string) {
  const { names } = collector.grid;
  const reasons = names.map((_, column) => reasonToLeave(collector, column));
  const chosen = wanted ? findColumns(names, wanted) : [...names.keys()].filter((j) => !reasons[j]);
  const [skipped] = findColumns(names, unwanted === undefined ? [] : [unwanted]);
  const kept = chosen.filter((column) => column !== skipped);
  const keptSet = new Set(kept);
  const leftOut = names
    .map((name, column): LeftOut => ({ name, reason: reasons[column] ?? 'not selected' }))
    .filter((_, column) => !keptSet.has(column));
  return { kept, leftOut };
}
