// Records, checked and copied field by field.

import { invalidData, isList, isSparse } from '../../core/data/input.js';
import { CentroidalError, describe } from '../../core/runtime/errors.js';
import { nearestName } from '../../core/runtime/names.js';
import { invalidOption } from '../../core/runtime/options.js';

export type Category = string | number | boolean;

/** null, undefined and NaN are missing values. A date counts as its milliseconds. */
export type FieldValue = Category | Date | null | undefined;

/** Objects, or arrays of equal length. */
export type Records = readonly (readonly FieldValue[] | object)[];

/** What kernels take for a missing value. It sorts last. */
export const MISSING = Infinity;

export interface Column {
  name: string;
  /** For each row a number, or a place in `categories`; or MISSING. */
  values: Float64Array;
  /** Absent where the field has numbers, or nothing. */
  categories?: Category[];
}

export interface RecordRows {
  kind: 'records';
  rows: number;
  columns: Column[];
}

export function isCategory(value: unknown): value is Category {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Also for one from another realm. */
function isDate(value: unknown): value is Date {
  return isObject(value) && Object.prototype.toString.call(value) === '[object Date]';
}

/** The first row decides, so that a stray string among numbers is still an error. */
export function seemsRecords(data: unknown): boolean {
  if (!Array.isArray(data) || !isObject(data[0])) return false;
  const isWord = (value: unknown) =>
    typeof value === 'string' || typeof value === 'boolean' || isDate(value);
  return !isList(data[0]) || Array.prototype.some.call(data[0], isWord);
}

export function requireRecords(data: unknown): Records {
  if (isSparse(data)) {
    throw new CentroidalError(
      'UNSUPPORTED_INPUT',
      'data is sparse (CSR), but must be records here.',
    );
  }
  if (!Array.isArray(data)) {
    throw invalidData(`data must be an array of records; got ${describe(data)}.`);
  }
  const areLists = isList(data[0]);
  const row = data.findIndex(
    (it) => !isObject(it) || isList(it) !== areLists || it instanceof Set || it instanceof Map,
  );
  if (row < 0) return data;
  const expected = areLists ? 'an array' : 'a plain object';
  throw invalidData(
    `data has ${describe(data[row])} as row ${row}; expected ${expected} of fields.`,
  );
}

/** The keys of objects in order of appearance; for arrays '0', '1' and so on. */
export function namesIn(records: Records): string[] {
  if (isList(records[0])) return Array.from(records[0], (_, place) => String(place));
  const names = new Set<string>();
  for (const record of records) for (const name of Object.keys(record)) names.add(name);
  return [...names];
}

/** The place among `names` of each field that an option lists, by name or by place. */
export function placesOf(
  option: string,
  wanted: readonly (string | number)[],
  names: readonly string[],
): number[] {
  return wanted.map((field) => {
    const place = typeof field === 'number' ? field : names.indexOf(field);
    if (place in names) return place;
    const example = describe(nearestName(String(field), names.slice(0, 1000)) ?? names[0]);
    throw invalidOption(option, `fields of the records, such as ${example}`, field);
  });
}

function requireWidth(records: Records, names: readonly string[]): void {
  const row = records.findIndex((record) => (record as unknown[]).length !== names.length);
  if (row < 0) return;
  const found = `data has ${(records[row] as unknown[]).length} fields in row ${row}`;
  throw new CentroidalError(
    row ? 'INVALID_DATA' : 'WRONG_WIDTH',
    `${found}; expected ${names.length}.`,
  );
}

/** Records may lack fields, but to have only unknown ones is a mistake. */
function requireKnownField(records: Records, names: readonly string[]): void {
  if (records.some((record) => names.some((name) => name in record))) return;
  const [other] = namesIn(records);
  if (other === undefined) return;
  const message = `data has fields such as ${describe(other)}; expected ones such as ${describe(names[0])}.`;
  throw new CentroidalError('WRONG_WIDTH', message);
}

/** Without `isCategorical`, the first value decides. */
function copyColumn(
  records: Records,
  key: string | number,
  name: string,
  isCategorical?: boolean,
): Column {
  const values = new Float64Array(records.length);
  const places = new Map<Category, number>();
  const takesAny = isCategorical;
  const advice =
    isCategorical === undefined
      ? ' Write a missing value as null, or list the field in option categorical.'
      : '';
  // Only then need a field be told from what every object inherits.
  const isInherited = key in Object.prototype;
  for (let row = 0; row < records.length; row++) {
    const record = records[row] as Record<string, unknown>;
    const given = isInherited && !Object.hasOwn(record, key) ? undefined : record[key];
    const value = isDate(given) ? given.getTime() : given;
    if (value === null || value === undefined || Number.isNaN(value)) {
      values[row] = MISSING;
      continue;
    }
    const isNumber = typeof value === 'number';
    isCategorical ??= !isNumber;
    if (!isCategory(value) || (!takesAny && isNumber === isCategorical)) {
      const found = `data has ${describe(value)} at row ${row}, field ${describe(name)}`;
      const expected = isCategory(value)
        ? `${isNumber ? 'text' : 'a number'}, as in other rows.${advice}`
        : 'a finite number, a string, a boolean, a date or null.';
      throw new CentroidalError('INVALID_VALUE', `${found}; expected ${expected}`);
    }
    let place = isCategorical ? places.get(value) : (value as number);
    if (place === undefined) places.set(value, (place = places.size));
    values[row] = place;
  }
  return isCategorical ? { name, values, categories: [...places.keys()] } : { name, values };
}

/** `types` tells for each field whether it is categorical, where that is known. */
export function copyRecords(
  records: Records,
  names: readonly string[],
  types: (boolean | undefined)[],
): RecordRows {
  const areLists = isList(records[0]);
  if (areLists) requireWidth(records, names);
  else requireKnownField(records, names);
  const columns = names.map((name, j) => copyColumn(records, areLists ? j : name, name, types[j]));
  return { kind: 'records', rows: records.length, columns };
}

/** Fewer records can all differ in a field by chance. */
const LEAST_ROWS_FOR_IDS = 20;

/** Whether a field names each record: by text, by a run of whole numbers, or by numbers called an id. */
export function isIdField({ name, values, categories }: Column): boolean {
  const rows = values.length;
  if (rows < LEAST_ROWS_FOR_IDS) return false;
  if (categories) return categories.length === rows;
  if (!values.every(Number.isInteger)) return false;
  const sorted = values.slice().sort();
  if (sorted.some((value, i) => value === sorted[i + 1])) return false;
  return (
    sorted[rows - 1] - sorted[0] === rows - 1 || /(^|[^a-z])id$|[a-z]I[dD]$|^I[dD]$|_ID$/.test(name)
  );
}
