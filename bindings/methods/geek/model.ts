// A model of records or sets is its coding and its modes. One of dense rows is its centres.

import { toRows } from '../../core/data/dense.js';
import { type Data, describeData } from '../../core/data/either-form.js';
import { isCount } from '../../core/data/input.js';
import {
  type CentroidModel,
  type FitSummary,
  centroidModel,
} from '../../core/model/centroid-model.js';
import { damaged, readField, readMatrix, readSummary } from '../../core/model/fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type Coding, type Field, encode, isCoding, isWord, widthOf } from './coding.js';
import { matchRows } from './modes.js';
import { type Category, type Records, copyRecords, requireRecords } from './records.js';
import { type GeekRows, loadSets } from './rows.js';
import type { Centres } from './space.js';

/** The numbers above one cut and up to the next. The lowest and highest levels are open. */
export interface Level {
  above?: number;
  upTo?: number;
}

export interface RecordModel extends FitSummary, Saveable {
  /** The names of the fields, and of those that hold categories. */
  columns: string[];
  categorical: string[];
  /** Each cluster's most frequent category or level in each field; null for a missing value. */
  modes: (Category | Level | null)[][];
  /** The mode that agrees with each record in the most fields. */
  predict: Method<[records: Records, options?: RunOptions], Int32Array>;
}

export interface SetModel extends FitSummary, Saveable {
  /** The mode that agrees with each set's sketch in the most places. Rows may have any width. */
  predict: Method<[data: Data, options?: RunOptions], Int32Array>;
}

export type GeekModel = CentroidModel | RecordModel | SetModel;

function decode(field: Field, code: number): Category | Level | null {
  if (code === 0) return null;
  if ('categories' in field) return field.categories[code - 1];
  const { cuts } = field;
  return {
    ...(code > 1 && { above: cuts[code - 2] }),
    ...(code <= cuts.length && { upTo: cuts[code - 1] }),
  };
}

/** Checks the shape of new rows, and returns what copies them. */
function describeRows(data: unknown, coding: Coding): (scope: Scope) => Work<GeekRows> {
  if (!('fields' in coding)) {
    // Naming the data's own width lets it have no rows.
    const { cols, shape, length } = Object(data);
    const source = describeData(data, 'data', length === 0 ? 1 : [cols, shape?.[1]].find(isCount));
    return (scope) => loadSets(scope, source);
  }
  const records = requireRecords(data);
  const names = coding.fields.map(({ name }) => name);
  const types = coding.fields.map((field) => 'categories' in field);
  return function* () {
    const copy = copyRecords(records, names, types);
    yield;
    return copy;
  };
}

function modeModel(modes: Uint32Array, coding: Coding, fit: FitSummary): RecordModel | SetModel {
  const summary = () => ({ ...fit, sizes: [...fit.sizes] });
  const rowsOfModes = () => toRows(Float64Array.from(modes), widthOf(coding));
  const predict = defineMethod((data: unknown, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    const load = describeRows(data, coding);
    function* work(scope: Scope) {
      const codes = yield* encode(scope, yield* load(scope), coding);
      const { labels } = yield* matchRows(scope, codes, modes);
      scope.report('done', 0, 1);
      return labels.load();
    }
    return { options, work };
  });
  const type = 'fields' in coding ? 'geek-records' : 'geek-sets';
  const savedForm = () => ({ type, coding, modes: rowsOfModes(), ...summary() });
  if (!('fields' in coding)) return makeModel(summary(), { predict }, savedForm);
  const { fields } = coding;
  const described = {
    columns: fields.map(({ name }) => name),
    categorical: fields.filter((field) => 'categories' in field).map(({ name }) => name),
    modes: rowsOfModes().map((mode) => mode.map((code, j) => decode(fields[j], code))),
  };
  return makeModel({ ...described, ...summary() }, { predict }, savedForm);
}

export function geekModel(
  centres: Centres,
  cols: number,
  coding: Coding | undefined,
  fit: FitSummary,
): GeekModel {
  return coding
    ? modeModel(centres as Uint32Array, coding, fit)
    : centroidModel('geek', centres as Float64Array, cols, fit);
}

export function readModeModel(saved: SavedForm): RecordModel | SetModel {
  const isOwnCoding = (value: unknown) =>
    isCoding(value) && 'fields' in Object(value) === (saved.type === 'geek-records');
  const coding = readField<Coding>(
    saved,
    'coding',
    'the fields of records, or the sketch of sets',
    isOwnCoding,
  );
  const [modes, cols] = readMatrix(saved, 'modes');
  const isCode = (code: number, i: number) => {
    if (!('fields' in coding)) return isWord(code);
    const field = coding.fields[i % cols];
    return (
      isCount(code) &&
      code <= ('categories' in field ? field.categories.length : field.cuts.length + 1)
    );
  };
  if (cols !== widthOf(coding) || !modes.every(isCode)) throw damaged('modes must fit its coding');
  return modeModel(Uint32Array.from(modes), coding, readSummary(saved, modes.length / cols));
}
