// Dot products of small whole numbers, such as pixels or quantised embeddings. On the int16 tile they are
// exact, and take half the time of float32.

import type { Dataset } from '../../core/data/dataset.js';
import { type DenseMatrix, matrixAt } from '../../core/data/dense.js';
import { multiplyPanels } from '../../core/distance/components.js';
import {
  makePanels,
  makePlainScreen,
  packing,
  reserveRecords,
  screenRows,
} from '../../core/distance/screen.js';
import { PANEL_WIDTH } from '../../generated/core.js';
import { areWhole, encodeWholeRows } from '../../generated/scores.js';
import type { Panels, ScreenedRows } from '../../generated/structs.js';
import { type Job, type Work, inTurn, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Paused, inSlices } from '../../core/runtime/slices.js';
import type { Struct } from '../../core/runtime/struct.js';

/** Whether the differences of any two rows, of four columns or more, have products within int32. */
export function* suitsWholeProduct(
  scope: Scope,
  { matrix, rows, cols, summary }: Dataset,
): Paused<boolean> {
  let isWhole = !matrix.fields.wide && cols * (2 * summary.largest) ** 2 < 2 ** 31;
  yield* inSlices(
    rows,
    4 * cols,
    (begin, end) => (isWhole &&= Boolean(scope.call(areWhole, matrix, begin, end))),
  );
  return isWhole;
}

function encoding(rows: Struct<ScreenedRows>): Job {
  const { rows: count, cols } = rows.fields.matrix.fields;
  return job(encodeWholeRows, rows, count, 4 * cols);
}

/** Left times right transposed, for float32 matrices whose values change and whose rows may get fewer. */
export class WholeProduct {
  private readonly left: Struct<Panels>;
  private readonly right: Struct<ScreenedRows>;

  constructor(
    private readonly scope: Scope,
    left: DenseMatrix,
    right: DenseMatrix,
  ) {
    const screen = makePlainScreen(scope, left.fields.cols);
    this.left = makePanels(scope, screenRows(scope, screen, left));
    this.right = screenRows(scope, screen, right);
    reserveRecords(scope, this.left.fields.source);
    reserveRecords(scope, this.right);
  }

  packLeft(): Work {
    return inTurn(encoding(this.left.fields.source), packing(this.left));
  }

  /** `products` needs room for as many rows as the left matrix had at first, in whole panels. */
  *multiplyInto({ fields: { data, cols } }: DenseMatrix): Work {
    const { scope, left, right } = this;
    const release = scope.mark();
    yield encoding(right);
    const slots = PANEL_WIDTH * left.fields.count;
    yield* multiplyPanels(scope, left, right, matrixAt(scope, data, slots, cols, false));
    release();
  }
}
