// The distances that a Markov chain of seeding asks for: a few rows against the seeds so far.

import { assertSparse } from '../../core/data/sparse/matrix';
import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertMatrix } from '../../core/data/matrix';
import { SparseSpace, exactSparseSquare } from '../../core/distance/sparse/space';


@unmanaged
export class Chain {
  /** Int32: the rows that are proposed, and the `count` rows that are seeds. */
  proposals: usize;
  seeds: usize;
  count: i32;
  /** Per row: the int32 number of seeds that it has met, and its float64 least square to them. */
  met: usize;
  closest: usize;
  /** Out, float64 per proposal: its least square to all the seeds. */
  squares: usize;
}


@unmanaged
export class DenseChain {
  chain: Chain;
  rows: Matrix;
}


@unmanaged
export class SparseChain {
  chain: Chain;
  /** Its centres are its rows. */
  space: SparseSpace;
}

function measureProposals<Rows>(chain: Chain, rows: Rows, begin: i32, end: i32): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assertArrays<i32>(chain.proposals, chain.seeds, chain.met);
    assertArrays<f64>(chain.closest, chain.squares);
  }
  for (let i = begin; i < end; i++) {
    const row = get<i32>(chain.proposals, i);
    let least = get<f64>(chain.closest, row);
    for (let next = get<i32>(chain.met, row); next < chain.count; next++) {
      const seed = get<i32>(chain.seeds, next);
      if (rows instanceof Matrix) least = min(least, exactSquare(rows, row, rows, seed));
      if (rows instanceof SparseSpace) least = min(least, exactSparseSquare(rows, row, seed));
    }
    set<f64>(chain.squares, i, least);
  }
}

export function measureDenseChain(task: DenseChain, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) assertMatrix(task.rows);
  measureProposals<Matrix>(task.chain, task.rows, begin, end);
}

export function measureSparseChain(task: SparseChain, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertSparse(task.space.rows.matrix);
    assert(task.space.centres.matrix == task.space.rows.matrix);
  }
  measureProposals<SparseSpace>(task.chain, task.space, begin, end);
}
