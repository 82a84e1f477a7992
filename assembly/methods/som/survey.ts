// How well a trained network fits its rows.

import { at, get, set } from '../../core/runtime/arrays';
import { assertArrays, assertChunk, assertScratch } from '../../core/runtime/asserts';
import { sumF64 } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertSameWidth, rowAt } from '../../core/data/matrix';
import {
  PAIR_ADDRESS,
  PAIR_BYTES,
  PAIR_MASKS,
  SomNetwork,
  assertNetwork,
  listNeighborhood,
  neighborhoodBytes,
} from './network';
import { pairSquares } from './neurons';

/** Per chunk: squared distances, distances, distortion, rows whose nearest two are not adjacent. */
export const SURVEY_SUMS = 4;


@unmanaged
export class SomSurveyTask {
  /** Its rates weigh the distortion. */
  network: SomNetwork;
  /** The neurons as rows. */
  centres: Matrix;
  /** Int32: the nearest `ranks` neurons of each row, 1 or 2. */
  nearest: usize;
  ranks: i32;
  chunkRows: i32;
  /** Out: int32 per row, and float64 sums per chunk. */
  labels: usize;
  sums: usize;
}


@inline
function areApart(a: i32, b: i32, width: i32): bool {
  return max(abs(a / width - b / width), abs((a % width) - (b % width))) > 1;
}

export function surveyNetwork(task: SomSurveyTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertNetwork(task.network, begin, end);
    assertChunk(begin, end, task.chunkRows);
    assertSameWidth(task.network.rows, task.centres);
    assert(task.ranks == 1 || (task.ranks == 2 && task.network.gridCols > 0));
    assertArrays<i32>(task.nearest, task.labels);
    assertArrays<f64>(task.sums);
    assertScratch(thread);
  }
  const network = task.network;
  const rows = network.rows;
  const list = thread.scratch;
  let squares: f64 = 0;
  let distances: f64 = 0;
  let apart = 0;
  let distortion = f64x2.splat(0);
  for (let row = begin; row < end; row++) {
    const winner = get<i32>(task.nearest, row * task.ranks);
    set<i32>(task.labels, row, winner);
    const square = exactSquare(rows, row, task.centres, winner);
    squares += square;
    distances += sqrt(square);
    if (task.ranks > 1) {
      apart += <i32>areApart(winner, get<i32>(task.nearest, 2 * row + 1), network.gridCols);
    }
    const listEnd = listNeighborhood(network, winner, list);
    for (let entry = list; entry < listEnd; entry += PAIR_BYTES) {
      const pair = pairSquares(load<usize>(entry, PAIR_ADDRESS), rowAt(rows, row), 8, rows.cols);
      const counted = v128.and(pair, v128.load(entry, PAIR_MASKS));
      distortion = f64x2.add(distortion, f64x2.mul(counted, v128.load(entry)));
    }
  }
  const sums = at<f64>(task.sums, (begin / task.chunkRows) * SURVEY_SUMS);
  set<f64>(sums, 0, squares);
  set<f64>(sums, 1, distances);
  set<f64>(sums, 2, sumF64(distortion));
  set<f64>(sums, 3, apart);
}

export function surveyNetworkScratch(task: SomSurveyTask): usize {
  return neighborhoodBytes(task.network);
}
