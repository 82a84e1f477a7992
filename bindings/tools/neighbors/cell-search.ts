// An IVF index: rows are filed under their nearest centre, and a query scans only the cells of the
// centres nearest to it. With factored centres it is that of Giffon et al. (2021, section 4.5).

import { copyDense, storeMatrix, toRows, valuesOf } from '../../core/data/dense.js';
import { scatterRows } from '../../core/data/either-form.js';
import { listByLabel } from '../../core/data/groups.js';
import { type DenseData, describeDense, invalidData } from '../../core/data/input.js';
import { pickRows } from '../../core/data/rows.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { summarize } from '../../core/data/summary.js';
import { copyForCosines, normalizeDense } from '../../core/data/unit-rows.js';
import { labelRows } from '../../core/distance/nearest.js';
import { assignThroughChain } from '../../methods/quick-means/centres.js';
import { countColumns, readCentres } from '../../methods/quick-means/model.js';
import { SAVED_FORM, type Saveable, type SavedForm } from '../../core/model/model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { type Rule, checkOptions, invalidOption, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { type CellIndex, cellIndex } from './cell-index.js';
import type { Cell } from './scan.js';

type ModelWithCentres = Saveable & { centroids: number[][] | CsrMatrix };

export interface CellSearchOptions extends RunOptions {
  /** What a fit with `centroids`, or `loadModel`, returned. Its centres are the cells. */
  model: ModelWithCentres;
}

function denseRows(centres: number[][] | CsrMatrix): number[][] {
  if (Array.isArray(centres)) return centres;
  const { rows, cols } = centres;
  const values = new Float64Array(rows * cols);
  const [data, indices, indptr] = [
    Float64Array.from(centres.data),
    Int32Array.from(centres.indices),
    Int32Array.from(centres.indptr),
  ];
  scatterRows({ data, indices, indptr, rows, cols }, values);
  return toRows(values, cols);
}

/** A saved form with only the centres of a model, and how they are compared. */
function centresRule(): Rule<SavedForm> {
  return (value, name) => {
    const model = Object(value) as Partial<ModelWithCentres>;
    let saved = model[SAVED_FORM]?.();
    // A table's own model has standardised centres, if it has a scaling.
    if (saved?.type === 'table' && !saved.scaling) saved = saved.model as SavedForm;
    if (saved?.type === 'quick-means') return saved;
    const centres =
      saved && ((saved.centroids as ModelWithCentres['centroids']) ?? model.centroids);
    const centroids = centres ? denseRows(centres) : [];
    if (centroids.length === 0)
      throw invalidOption(name, 'a model with centroids, not a copy of one', value);
    return { type: saved?.type.endsWith('spherical-kmeans') ? 'cosine' : 'euclidean', centroids };
  };
}

/** Files rows under the centres of a model, for approximate nearest neighbours. It keeps a copy of them. */
export const cellSearch: Method<[data: DenseData, options: CellSearchOptions], CellIndex> =
  /* @__PURE__ */ defineMethod((data, given) => {
    const options = checkOptions('cellSearch', given, { model: centresRule(), ...runRules() });
    const { model } = options;
    const source = describeDense(data, 'data', countColumns(model));
    const { rows, cols } = describeDense(data, 'data');
    const cosine = model.type === 'cosine';
    function* work(scope: Scope): Work<CellIndex> {
      const matrix = cosine ? copyForCosines(scope, source) : copyDense(scope, source);
      const zeroRows = cosine ? yield* normalizeDense(scope, matrix) : [];
      if (zeroRows.length === rows)
        throw invalidData('data has no direction: every row is all zeros.');
      const { largest } = yield* summarize(scope, matrix, 'data');
      const centres = yield* readCentres(scope, model);
      const found = centres.factors
        ? scope.array(Int32Array, rows)
        : yield* labelRows(scope, matrix, storeMatrix(scope, centres.values, cols));
      if (centres.factors) yield* assignThroughChain(scope, centres, [matrix, 'data'], found);
      const count = centres.values.length / cols;
      const filed = found.load();
      for (const row of zeroRows) filed[row] = count;
      const cells: Cell[] = [];
      for (const members of listByLabel(filed, count + 1).slice(0, count)) {
        const release = scope.mark();
        const picked = yield* pickRows(scope, matrix, scope.arrayOf(Int32Array, members));
        cells.push({ members, values: valuesOf(scope, picked).slice() });
        release();
        scope.report('filing', 0, cells.length / count);
      }
      scope.report('done', 0, 1);
      return cellIndex(model, { centres, cells, cosine, rows, largest });
    }
    return { options, work };
  });
