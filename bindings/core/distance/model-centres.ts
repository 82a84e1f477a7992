// Labelling rows by a model's centres. For a few rows, packing the centres would take far longer than
// the search, so they are packed once and cached.

import { type DenseMatrix, storeMatrix } from '../data/dense.js';
import { summarize } from '../data/summary.js';
import { isWithin } from '../../generated/core.js';
import { type Panels } from '../../generated/structs.js';
import type { Work } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { labelling, labelRows } from './nearest.js';
import { makePanels, makeScreen, packing, screenRows } from './screen.js';

/** One model's centres, which never change. The object stands for them in the cache. */
export interface ModelCentres {
  readonly values: Float64Array;
  readonly cols: number;
  /** The largest magnitude in any other rows that are to share their screen. */
  readonly largest?: number;
}

/** More rows than this hide the time of packing, and may gain from a screen fitted to them. */
const FEW_ROWS = 1024;

/** The cached screen takes rows with values up to this many times the largest of the centres. */
const HEADROOM = 2 ** 20;
/** Up to here no square overflows. */
const MOST_VALUE = 1e140;

interface Packed {
  panels: Struct<Panels>;
  /** The largest magnitude that its screen takes. */
  largest: number;
}

function* pack(scope: Scope, model: ModelCentres, divided: boolean): Work<Packed> {
  const around = storeMatrix(scope, model.values, model.cols);
  const summary = yield* summarize(scope, around, 'centroids');
  const largest = Math.max(
    summary.largest,
    Math.min(HEADROOM * summary.largest, MOST_VALUE),
    Number(divided),
    model.largest ?? 0,
  );
  const screen = makeScreen(scope, { around, mean: summary.mean, largest, divided });
  const panels = makePanels(scope, screenRows(scope, screen, around));
  yield packing(panels);
  return { panels, largest };
}

/** The centres from the cache, if its screen takes these rows. `divided`: whether rows can have divisors. */
export function* findPacked(
  scope: Scope,
  data: DenseMatrix,
  model: ModelCentres,
  divided: boolean,
): Work<Struct<Panels> | undefined> {
  const { panels, largest } = yield* scope.cached(model, () => pack(scope, model, divided));
  // Rows with divisors have unit length if they are finite.
  const limit = data.fields.divisors ? Number.MAX_VALUE : largest;
  return scope.call(isWithin, data, limit) ? panels : undefined;
}

/** The nearest centre of each row. */
export function* labelByModel(
  scope: Scope,
  data: DenseMatrix,
  model: ModelCentres,
  divided = false,
): Work<Int32Array> {
  const count = data.fields.rows;
  const centres = count <= FEW_ROWS && (yield* findPacked(scope, data, model, divided));
  if (centres) {
    const rows = screenRows(scope, centres.fields.source.fields.screen, data);
    const labels = scope.array(Int32Array, count);
    yield labelling(scope, { rows, centres, labels });
    return labels.load();
  }
  return (yield* labelRows(scope, data, storeMatrix(scope, model.values, model.cols))).load();
}
