// Records and sets as rows of integer codes, which are equal where the rows agree.

import { isCount, isList } from '../../core/data/input.js';
import { copyIn } from '../../core/data/long-copies.js';
import { type SparseMatrix, meanLength } from '../../core/data/sparse.js';
import { MOST_SKETCH_SIZE, encodeField, sketchSets } from '../../generated/geek.js';
import { FieldTask, SketchTask } from '../../generated/structs.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { requireInMessage } from '../../core/runtime/shards.js';
import { inSlices } from '../../core/runtime/slices.js';
import { type Category, type Column, MISSING, type RecordRows, isCategory } from './records.js';
import type { GeekRows, SetRows } from './rows.js';

/** Code 0 is a missing value. The categories, or the levels between the cuts, count from 1. */
export type Field = { name: string; categories: Category[] } | { name: string; cuts: number[] };

export type Coding = { fields: Field[] } | { sketchSize: number; salt: number };

/** Row-major. */
export interface Codes {
  values: Block<Uint32Array>;
  rows: number;
  cols: number;
}

/** A category that the fit never saw equals no mode. */
const UNSEEN = 2 ** 32 - 1;

export function isWord(value: unknown): boolean {
  return isCount(value) && value < 2 ** 32;
}

function isField(value: unknown): boolean {
  const { name, categories, cuts } = Object(value);
  if (typeof name !== 'string' || isList(categories) === isList(cuts)) return false;
  if ('categories' in Object(value)) {
    return (
      Array.isArray(categories) &&
      categories.every(isCategory) &&
      new Set(categories).size === categories.length
    );
  }
  return (
    Array.isArray(cuts) &&
    cuts.every((cut, i) => Number.isFinite(cut) && (i === 0 || cut > cuts[i - 1]))
  );
}

/** For a coding from a message or a saved model. */
export function isCoding(value: unknown): boolean {
  const { fields, sketchSize, salt } = Object(value);
  if (!('fields' in Object(value))) {
    return isCount(sketchSize) && sketchSize >= 1 && sketchSize <= MOST_SKETCH_SIZE && isWord(salt);
  }
  if (!Array.isArray(fields) || fields.length === 0 || !fields.every(isField)) return false;
  return new Set(fields.map(({ name }) => name)).size === fields.length;
}

export function widthOf(coding: Coding): number {
  return 'fields' in coding ? coding.fields.length : coding.sketchSize;
}

function* lookupFor(own: Category[], all: Category[]): Work<Uint32Array> {
  const codes = new Map<Category, number>();
  const lookup = new Uint32Array(own.length);
  yield* inSlices(all.length, 1000, (begin, end) => {
    for (let place = begin; place < end; place++) codes.set(all[place], place + 1);
  });
  yield* inSlices(own.length, 1000, (begin, end) => {
    for (let place = begin; place < end; place++) lookup[place] = codes.get(own[place]) ?? UNSEEN;
  });
  return lookup;
}

function* encodeColumn(
  scope: Scope,
  { values, categories }: Column,
  field: Field,
  codes: Block<Uint32Array>,
  cols: number,
): Work {
  const isAlike =
    'categories' in field ? categories || values.every((value) => value === MISSING) : !categories;
  requireInMessage(Boolean(isAlike), 'a field has another type');
  const release = scope.mark();
  const cuts = 'categories' in field ? [] : field.cuts;
  const lookup = 'categories' in field && (yield* lookupFor(categories ?? [], field.categories));
  const task = scope.struct(FieldTask, {
    values: yield* copyIn(scope.array(Float64Array, values.length), values),
    lookup: lookup ? scope.arrayOf(Uint32Array, lookup) : 0,
    cuts: scope.arrayOf(Float64Array, cuts),
    cutCount: cuts.length,
    codes,
    cols,
  });
  yield job(encodeField, task, values.length, 100);
  release();
}

function sketching(
  scope: Scope,
  sets: SparseMatrix,
  size: number,
  salt: number,
  codes: Block<Uint32Array>,
) {
  const task = scope.struct(SketchTask, { sets, size, salt, codes });
  return job(sketchSets, task, sets.fields.rows, 40 * meanLength(scope, sets) + 8 * size + 50);
}

export function* encode(scope: Scope, given: GeekRows, coding: Coding): Work<Codes> {
  const [{ rows }, cols] = [given, widthOf(coding)];
  requireInMessage(
    given.kind === ('fields' in coding ? 'records' : 'sets'),
    'its rows are of another kind',
  );
  const advice = `Use fewer rows at a time, or ${'fields' in coding ? 'fewer fields' : 'lower option sketchSize'}.`;
  scope.requireRoom(4 * rows * cols, `Coding ${rows} x ${cols} values`, advice);
  const values = scope.array(Uint32Array, rows * cols);
  if ('fields' in coding) {
    const { columns } = given as RecordRows;
    requireInMessage(columns.length === cols, 'its records have other fields');
    for (const [j, field] of coding.fields.entries()) {
      yield* encodeColumn(scope, columns[j], field, values.part(j), cols);
    }
  } else yield sketching(scope, (given as SetRows).matrix, cols, coding.salt, values);
  return { values, rows, cols };
}
