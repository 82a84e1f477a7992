// A model together with how a file's rows were prepared for it, as the command line saves it.

import { copyWide, loadMatrix } from '../../core/data/dense.js';
import type { Data } from '../../core/data/either-form.js';
import { type FlatMatrix, describeDense } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import type { CentroidModel, FitSummary } from '../../core/model/centroid-model.js';
import { damaged, isListOf, readField } from '../../core/model/fields.js';
import { SAVED_FORM, type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Scaling, inOwnUnits, standardize } from '../../core/model/scaling.js';
import { type Method, drive } from '../../core/runtime/driver.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { tfidf } from '../text/tfidf.js';
import { vectorize } from '../text/vectorize.js';

export interface Preparation {
  /** The names of the columns in order; for text, the vocabulary. */
  columns: string[];
  /** For dense rows: each column's mean, which can stand in for a missing value. */
  fill?: number[];
  /** What was to be done about missing values. */
  missing?: 'drop' | 'mean';
  scaling?: Scaling;
  /** For text: the weight of each word. */
  idf?: number[];
  /** For text whose words are counted, and not weighted. */
  wordCounts?: true;
}

type Inner = CentroidModel<number[][] | CsrMatrix>;
type Rows = Data | readonly string[];

export interface TableModel extends Preparation, FitSummary, Saveable {
  /** In the units of the file. */
  centroids: number[][] | CsrMatrix;
  /** The method's own model, which takes rows that are already scaled or weighted. */
  model: Inner;
  /** Takes rows in the units of the file and the order of `columns`; or texts, if fitted on text. */
  predict: Method<[rows: Rows, options?: RunOptions], Int32Array>;
  /** The distances are between scaled or weighted rows. */
  transform: Method<[rows: Rows, options?: RunOptions], FlatMatrix>;
}

function scaledCopy(data: Rows, scaling: Scaling): FlatMatrix {
  const source = describeDense(data, 'data', scaling.means.length);
  const { rows, cols } = source;
  function* work(scope: Scope) {
    const copy = copyWide(scope, source);
    yield;
    return standardize(loadMatrix(scope, copy), scaling);
  }
  return { data: drive({ options: { threads: 1 }, work }), rows, cols };
}

function defineQuery<Result>(
  name: string,
  query: Method<[data: Data, options?: RunOptions], Result>,
  { columns: vocabulary, scaling, idf, wordCounts }: Preparation,
): Method<[rows: Rows, options?: RunOptions], Result> {
  const scaled = (rows: Rows) => (scaling ? scaledCopy(rows, scaling) : (rows as Data));
  function now(rows: Rows, options?: RunOptions): Result {
    const { signal, threads } = checkOptions(name, options, runRules());
    if (!idf && !wordCounts) return query(scaled(rows), options);
    const counts = vectorize(rows as string[], { vocabulary, signal, threads });
    return query(idf ? tfidf(counts, { idf, signal, threads }) : counts, options);
  }
  async function inSlices(rows: Rows, options?: RunOptions): Promise<Result> {
    const { signal, threads } = checkOptions(name, options, runRules());
    if (!idf && !wordCounts) return query.async(scaled(rows), options);
    const counts = await vectorize.async(rows as string[], { vocabulary, signal, threads });
    return query.async(idf ? await tfidf.async(counts, { idf, signal, threads }) : counts, options);
  }
  return Object.assign(now, { async: inSlices });
}

function copyOf(preparation: Preparation): Preparation {
  return JSON.parse(JSON.stringify(preparation));
}

/** The model keeps `preparation` to itself, so editing its fields changes nothing. */
export function tableModel(model: Inner, preparation: Preparation): TableModel {
  const { sizes, inertia, iterations, converged } = model;
  const centroids = Array.isArray(model.centroids)
    ? inOwnUnits(model.centroids, preparation.scaling)
    : model.centroids;
  return makeModel(
    { ...copyOf(preparation), model, centroids, sizes, inertia, iterations, converged },
    {
      predict: defineQuery('predict', model.predict, preparation),
      transform: model.transform && defineQuery('transform', model.transform, preparation),
    },
    () => ({ type: 'table', ...copyOf(preparation), model: model[SAVED_FORM]() }),
  );
}

/** The columns that a model's centres have, if it has any. */
export function widthOfCentres({ centroids }: Partial<Inner>): number | undefined {
  return Array.isArray(centroids) ? centroids[0]?.length : centroids?.cols;
}

export function readTableModel(saved: SavedForm, read: (inner: SavedForm) => unknown): TableModel {
  const isInner = (value: unknown) => Object(value) === value && Object(value).type !== 'table';
  const model = read(readField(saved, 'model', 'the model of a method', isInner)) as Inner;
  if (!model.predict || !model.sizes) throw damaged('its model cannot predict a cluster');
  const cols = widthOfCentres(model) ?? Object(saved.columns).length;
  const isNumbers = (value: unknown) => isListOf(value, cols, Number.isFinite);
  const isScaling = (value: unknown) => {
    const { means, scales } = Object(value);
    return isNumbers(means) && isNumbers(scales) && scales.every((scale: number) => scale > 0);
  };
  const isNames = (value: unknown) =>
    isListOf(value, cols, (name) => typeof name === 'string') &&
    new Set(value as string[]).size === cols;
  const readIfThere = <Value>(name: string, expected: string, accepts: typeof isNames) =>
    name in saved ? readField<Value>(saved, name, expected, accepts) : undefined;
  return tableModel(model, {
    columns: readField(saved, 'columns', `${cols} distinct names`, isNames),
    fill: readIfThere('fill', `${cols} finite numbers`, isNumbers),
    missing: readIfThere(
      'missing',
      'drop or mean',
      (value) => value === 'drop' || value === 'mean',
    ),
    scaling: readIfThere('scaling', `${cols} means and positive scales`, isScaling),
    idf: readIfThere('idf', `${cols} finite numbers`, isNumbers),
    wordCounts: readIfThere('wordCounts', 'true', (value) => value === true),
  });
}
