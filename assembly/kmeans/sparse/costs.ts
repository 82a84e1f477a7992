import { get, set, weightOf } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { Membership } from '../membership';
import {
  SparseSpace,
  assertSparseSpace,
  exactSparseSquare,
} from '../../core/distance/sparse/space';

/** Unit vectors with a smaller squared distance have a product that rounding cannot tell from 1. */
const SAME_DIRECTION: f64 = 1e-14;

/** Each row's squared distance from its centre, and that times its weight. */
@unmanaged
export class SparseCosts {
  space: SparseSpace;
  membership: Membership;
  /** Out, float64 per row. */
  squares: usize;
  weighted: usize;
}

export function measureSparseCosts(task: SparseCosts, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparseSpace(task.space, begin, end);
    assertArrays<i32>(task.membership.labels);
    assertArrays<f64>(task.squares, task.weighted);
  }
  const membership = task.membership;
  const least = task.space.cosine ? SAME_DIRECTION : 0;
  for (let row = begin; row < end; row++) {
    const square = exactSparseSquare(task.space, row, get<i32>(membership.labels, row));
    set<f64>(task.squares, row, square > least ? square : 0);
    set<f64>(task.weighted, row, weightOf(membership.weights, row) * square);
  }
}
