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
import { areWhole, encodeWholeRows, listUsedPairs } from '../../generated/scores.js';
import { type Panels, WholeRows } from '../../generated/structs.js';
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

function encoding(task: Struct<WholeRows>): Job {
  const { values, encoded } = task.fields;
  const { matrix, screen } = encoded.fields;
  matrix.set('rows', values.fields.rows);
  matrix.set('cols', 2 * screen.fields.words);
  return job(encodeWholeRows, task, values.fields.rows, 8 * values.fields.cols);
}

/** Left times right transposed, for float32 matrices whose values change and whose rows may get fewer. */
export class WholeProduct {
  private readonly left: Struct<WholeRows>;
  private readonly right: Struct<WholeRows>;
  private readonly panels: Struct<Panels>;

  constructor(
    private readonly scope: Scope,
    left: DenseMatrix,
    right: DenseMatrix,
  ) {
    const { rows, cols } = left.fields;
    const screen = makePlainScreen(scope, cols);
    const pairs = scope.array(Int32Array, cols + 4);
    [this.left, this.right] = [left, right].map((values) => {
      const encoded = screenRows(scope, screen, matrixAt(scope, 0, rows, cols, false));
      reserveRecords(scope, encoded);
      return scope.struct(WholeRows, { values, pairs, encoded });
    });
    this.panels = makePanels(scope, this.left.fields.encoded);
  }

  /** Columns that are zero on the left, such as the margins of images, are left out on both sides. */
  packLeft(): Work {
    const { values, pairs, encoded } = this.left.fields;
    encoded.fields.screen.set('words', this.scope.call(listUsedPairs, values, pairs));
    return inTurn(encoding(this.left), packing(this.panels));
  }

  /** `products` needs room for as many rows as the left matrix had at first, in whole panels. */
  *multiplyInto({ fields: { data, cols } }: DenseMatrix): Work {
    const { scope, panels, right } = this;
    const release = scope.mark();
    yield encoding(right);
    const products = matrixAt(scope, data, PANEL_WIDTH * panels.fields.count, cols, false);
    yield* multiplyPanels(scope, panels, right.fields.encoded, products);
    release();
  }
}
