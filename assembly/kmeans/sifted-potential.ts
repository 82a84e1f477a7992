// `estimateGains` of dense-potential.ts, through the sieve.

import { at, get, increase } from '../core/runtime/arrays';
import { Thread } from '../core/runtime/thread';
import { BATCH_ROWS, listRange } from '../core/distance/batch';
import { CoarsePanels, CoarseRows, assertSifting } from '../core/distance/coarse';
import { PANEL_WIDTH, cutoffs } from '../core/distance/screen';
import {
  FINE,
  KEPT,
  LANES,
  LIMIT,
  SIEVE_BYTES,
  lanesAt,
  openSieve,
  siftPanel,
  spreadLanes,
  survivorRecord,
} from '../core/distance/sieve';
import {
  DensePotential,
  addEstimates,
  estimatesAt,
  gainErrors,
  scaledWeight,
  startRun,
} from './dense-potential';


@unmanaged
export class SiftedPotential {
  dense: DensePotential;
  rows: CoarseRows;
  candidates: CoarsePanels;
}

export function siftGainsScratch(_task: SiftedPotential): usize {
  return SIEVE_BYTES;
}

export function siftGains(task: SiftedPotential, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) assertSifting(task.rows, begin, end, task.candidates);
  const dense = task.dense;
  const screen = dense.rows.screen;
  const sieve = thread.scratch;
  startRun(dense, begin, end, thread);
  for (let first = begin; first < end; first += BATCH_ROWS) {
    const count = min(BATCH_ROWS, end - first);
    listRange(sieve, first, count);
    openSieve(sieve, task.rows, count);
    for (let i = 0; i < count; i += 4) {
      v128.store(at<f32>(sieve, i), v128.load(at<f32>(dense.upper, first + i)), LIMIT);
    }
    for (let panel = 0; panel < dense.candidates.count; panel++) {
      const kept = siftPanel(sieve, count, task.rows, task.candidates, panel, 0, true, thread);
      const sums = estimatesAt(dense, begin / dense.runRows, panel);
      for (let i = 0; i < kept; i++) {
        const row = first + get<i32>(sieve + KEPT, i);
        const lanes = get<i32>(sieve + LANES, i);
        increase<i32>(dense.potential.improves, row, lanes << (panel * PANEL_WIDTH));
        const norm = v128.load_splat<f32>(survivorRecord(sieve, task.rows, i));
        const upper = v128.load_splat<f32>(at<f32>(dense.upper, row));
        const error = gainErrors(screen, norm, upper, cutoffs(screen, norm, upper));
        const weight = f32x4.splat(scaledWeight(dense, row));
        const low = v128.load(lanesAt(sieve, i), FINE);
        const high = v128.load(lanesAt(sieve, i), FINE + 16);
        addEstimates(sums, spreadLanes(lanes, i32x4(1, 2, 4, 8)), low, upper, error, weight);
        addEstimates(
          sums + 16,
          spreadLanes(lanes, i32x4(16, 32, 64, 128)),
          high,
          upper,
          error,
          weight,
        );
      }
    }
  }
}
