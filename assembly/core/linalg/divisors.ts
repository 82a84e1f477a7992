// The divisors under which float32 rows stand for the unit rows that normalize.ts would make of them.

import { at, largestFloat32, set } from '../runtime/arrays';
import { assertArrays, assertScratch } from '../runtime/asserts';
import { Thread } from '../runtime/thread';
import { Divisors, Matrix, assertRows, divisorsOf, loadPair, rowAt } from '../data/matrix';
import { lengthOf } from './unit';

export const DIVISOR_VALUES: i32 = 3;


@unmanaged
export class DivisorTask {
  /** Its divisors are to be filled. */
  rows: Matrix;
  /** Out, a byte per row: whether it is all zeros. */
  zeros: usize;
}

function setReciprocal(divisors: Divisors, largest: f64): void {
  const last: u64 = 1 << 24;
  let bits = reinterpret<u64>(1 / largest) & ~(last - 1);
  // A low part that is not negative keeps the sign of a zero.
  if (reinterpret<f64>(bits) * largest > 1) bits -= last;
  divisors.high = reinterpret<f64>(bits);
  divisors.low = (1 - divisors.high * largest) / largest;
}

export function findDivisorsScratch(task: DivisorTask): usize {
  return (<usize>task.rows.cols + 2) << 3;
}

/** A row with a value that is not finite stays so, to be reported. */
export function findDivisors(task: DivisorTask, begin: i32, end: i32, thread: Thread): void {
  const rows = task.rows;
  if (!ASC_NO_ASSERT) {
    assertRows(rows, begin, end);
    assertArrays<f64>(rows.divisors);
    assertArrays<u8>(task.zeros);
    assertScratch(thread);
  }
  for (let row = begin; row < end; row++) {
    const values = rowAt(rows, row);
    const divisors = divisorsOf(rows, row);
    const largest = largestFloat32(values, rows.cols);
    const hasDirection = largest > 0 && largest < Infinity;
    set<u8>(task.zeros, row, <u8>(largest == 0));
    setReciprocal(divisors, hasDirection ? largest : 1);
    const high = f64x2.splat(divisors.high);
    const low = f64x2.splat(divisors.low);
    for (let j = 0; j < rows.cols; j += 2) {
      const pair = loadPair<f32>(at<f32>(values, j));
      v128.store(
        at<f64>(thread.scratch, j),
        f64x2.add(f64x2.mul(pair, high), f64x2.mul(pair, low)),
      );
    }
    divisors.length = hasDirection ? lengthOf(thread.scratch, rows.cols) : 1;
  }
}
