// Setting up a coarse screen (assembly/core/distance/coarse.ts). docs/exactness.md derives its error.

import { PANEL_WIDTH } from '../../generated/core.js';
import * as byteKernels from '../../generated/relaxed.js';
import * as shortKernels from '../../generated/sieve.js';
import {
  CoarsePanels,
  CoarseRows,
  CoarseScreen,
  type Directions,
  type Panels,
  Screen,
  type ScreenedRows,
} from '../../generated/structs.js';
import { type Job, type Work, chunkSize, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';
import { LEAST_REST } from './components.js';
import { ROUNDING, errorTerms, integerRounding } from './screen.js';

export interface CoarsePlan {
  /** Without them, the screen keeps the columns. */
  directions: Struct<Directions> | undefined;
  /** Bytes in place of int16. Check `scope.hasRelaxedSimd` first. */
  bytes: boolean;
}

/** How far the float32 prefix of a record lies from the true one, relative to its norm. */
function projectionRounding(directions: number): number {
  return 8 * ROUNDING + ((directions / 4 + 24) * ROUNDING) / Math.sqrt(LEAST_REST);
}

export class Coarse {
  readonly kernels: typeof byteKernels;
  readonly state: Struct<CoarseScreen>;
  readonly recordBytes: number;
  private readonly encodingCost: number;

  /** `rows` are on the int16 screen that this one mirrors. */
  constructor(
    private readonly scope: Scope,
    rows: Struct<ScreenedRows>,
    { directions, bytes }: CoarsePlan,
  ) {
    const fine = rows.fields.screen.fields;
    const width = rows.fields.matrix.fields.cols;
    const kept = PANEL_WIDTH * (directions?.fields.count ?? 0);
    const cols = kept ? kept + shortKernels.REST_VALUES : width;
    const words = Math.ceil(cols / (bytes ? 4 : 2));
    const encoding =
      1.01 * (integerRounding(width) + projectionRounding(kept) + integerRounding(cols));
    const screen = scope.struct(Screen, {
      ...fine,
      words,
      ...errorTerms(cols, true, encoding, 2 * fine.floor),
    });
    this.kernels = bytes ? byteKernels : shortKernels;
    this.state = scope.struct(CoarseScreen, { screen, cols, directions: directions?.address });
    this.recordBytes = scope.call(this.kernels.coarseRecordBytes, words);
    this.encodingCost = kept * fine.words + 16 * cols;
  }

  /** The rows must have stored records. */
  *encode(fine: Struct<ScreenedRows>): Work<Struct<CoarseRows>> {
    const { rows } = fine.fields.matrix.fields;
    const records = this.scope.allocate(rows * this.recordBytes);
    const task = this.scope.struct(CoarseRows, { coarse: this.state, fine, records });
    const cost = this.encodingCost;
    yield job(this.kernels.encodeCoarseRows, task, rows, cost, chunkSize(cost, 32));
    return task;
  }

  /** Panels with the members of `fine`, whose source must have stored records when they are packed. */
  mirror(fine: Struct<Panels>): Struct<CoarsePanels> {
    const { scope, state } = this;
    const bytes = scope.call(this.kernels.coarsePanelBytes, state.fields.screen.fields.words);
    const data = scope.allocate(fine.fields.count * bytes);
    return scope.struct(CoarsePanels, { coarse: state, fine, data });
  }

  packing(panels: Struct<CoarsePanels>): Job {
    const { count } = panels.fields.fine.fields;
    return job(this.kernels.packCoarsePanels, panels, count, PANEL_WIDTH * this.encodingCost);
  }
}
