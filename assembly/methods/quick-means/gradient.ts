// The gradient step of palm4MSA (Le Magoarou and Gribonval, 2016) on factor S of L S R, for the loss
// sum of r_i c_j (U - scale L S R)_ij^2. With Y = diag(r) U diag(c), Z = Y R^T and G = R diag(c) R^T,
// minus half the gradient is scale L^T (Z - scale diag(r) L S G). L is never formed: each panel goes
// up its factors and back down their transposes, in cache.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertIndex, assertRange, assertScratch } from '../../core/runtime/asserts';
import { highHalves, lowHalves, sumF64, zipHigh, zipLow } from '../../core/runtime/lanes';
import { Thread } from '../../core/runtime/thread';
import { narrowPairs } from '../../core/data/matrix';
import { addLanes } from '../../core/linalg/vectors';
import { addTransposed, panelAt } from './panels';
import { Candidate, assertCandidate } from './projection';
import {
  LINE_BYTES,
  LINE_LANES,
  applyFactors,
  applyRows,
  clearLines,
  factorAt,
  lineAt,
  transposeLines,
} from './tile';


@unmanaged
export class GradientTask {
  /** Lists of the factors and of their transposes. All but the last are square. */
  factors: usize;
  transposes: usize;
  count: i32;
  /** The factor to move. */
  index: i32;
  /** r and c, padded with zeros. */
  rowWeights: usize;
  columnWeights: usize;
  /** Z, which for the last factor is Y. */
  pull: usize;
  /** G; for the last factor, L^T diag(r) L. */
  gram: usize;
  scale: f64;
  /** The scale over the Lipschitz constant. */
  rate: f64;
  candidate: Candidate;
  /** Out of `measureGaps`, float64 per panel. */
  gaps: usize;
}

function assertGradient(task: GradientTask, begin: i32, end: i32, cols: i32): void {
  assertRange(begin, end, roundUp(cols, LINE_LANES) / LINE_LANES);
  assertArrays<usize>(task.factors, task.transposes);
  assertArrays<f64>(task.rowWeights, task.columnWeights, task.pull);
}


@inline
function tileBytes(task: GradientTask): usize {
  return <usize>roundUp(task.candidate.rows, LINE_LANES) * LINE_BYTES;
}

function stepSquare(task: GradientTask, panel: i32, one: usize, other: usize, out: usize): void {
  const rows = task.candidate.rows;
  const index = task.index;
  const gram = panelAt(task.gram, rows, panel);
  const pull = panelAt(task.pull, rows, panel);
  const error = applyFactors<f64>(task.factors, index, -1, index + 1, gram, one, other);
  for (let i = 0; i < rows; i++) {
    const factor = f64x2.splat(-task.scale * get<f64>(task.rowWeights, i));
    for (let p = lineAt(0, i), end = p + LINE_BYTES; p < end; p += 16) {
      v128.store(error + p, addLanes<f64>(v128.load(pull + p), factor, v128.load(error + p)));
    }
  }
  const descent = applyFactors<f64>(task.transposes, 0, 1, index, error, one, other);
  const rate = f64x2.splat(task.rate);
  for (let p: usize = 0, end = lineAt(0, rows); p < end; p += 16) {
    v128.store(out + p, f64x2.mul(rate, v128.load(descent + p)));
  }
}

/** The last factor is wide, so the way up is replaced by one product with the Gram matrix of L. */
function stepLast(task: GradientTask, panel: i32, one: usize, other: usize, out: usize): void {
  const rows = task.candidate.rows;
  const index = task.index;
  const pull = applyFactors<f64>(
    task.transposes,
    0,
    1,
    index,
    panelAt(task.pull, rows, panel),
    one,
    other,
  );
  const push = pull == one ? other : one;
  const block = other + tileBytes(task);
  const transposed = factorAt(task.transposes, index);
  const first = panel * LINE_LANES;
  const last = min(first + LINE_LANES, transposed.rows);
  if (last - first < LINE_LANES) clearLines(block, LINE_LANES);
  for (let row = 0; row < rows; row += LINE_LANES) {
    applyRows<f64>(transposed, first, last, panelAt(task.gram, rows, row >> 4), block);
    transposeLines(block, lineAt(push, row));
  }
  const rate = f64x2.splat(task.rate);
  const weights = at<f64>(task.columnWeights, first);
  for (let lane: usize = 0; lane < <usize>LINE_BYTES; lane += 16) {
    const factor = f64x2.mul(f64x2.splat(-task.scale), v128.load(weights + lane));
    for (let p = lane, end = lineAt(0, rows); p < end; p += LINE_BYTES) {
      v128.store(
        out + p,
        f64x2.mul(rate, addLanes<f64>(v128.load(pull + p), factor, v128.load(push + p))),
      );
    }
  }
}


@inline
function keysAt(values: usize): v128 {
  return f32x4.abs(narrowPairs(v128.load(values), v128.load(values, 16)));
}

function writeKeys(candidate: Candidate, panel: i32, tile: usize): void {
  const height = roundUp(candidate.rows, LINE_LANES);
  const width = roundUp(candidate.cols, LINE_LANES);
  const across = <usize>width * 4;
  const down = <usize>height * 4;
  const rowKeys = candidate.rowKeys;
  const columnKeys = candidate.columnKeys;
  for (let i = 0; i < height; i += 4) {
    for (let lane = 0; lane < LINE_LANES; lane += 4) {
      const values = at<f64>(lineAt(tile, i), lane);
      const a = keysAt(values);
      const b = keysAt(values + LINE_BYTES);
      const c = keysAt(values + 2 * LINE_BYTES);
      const d = keysAt(values + 3 * LINE_BYTES);
      const j = panel * LINE_LANES + lane;
      const row = at<f32>(rowKeys, i * width + j);
      v128.store(row, a);
      v128.store(row + across, b);
      v128.store(row + 2 * across, c);
      v128.store(row + 3 * across, d);
      const column = at<f32>(columnKeys, j * height + i);
      v128.store(column, lowHalves(zipLow(a, b), zipLow(c, d)));
      v128.store(column + down, highHalves(zipLow(a, b), zipLow(c, d)));
      v128.store(column + 2 * down, lowHalves(zipHigh(a, b), zipHigh(c, d)));
      v128.store(column + 3 * down, highHalves(zipHigh(a, b), zipHigh(c, d)));
    }
  }
}

export function stepPanelsScratch(task: GradientTask): usize {
  return 2 * tileBytes(task) + LINE_LANES * LINE_BYTES;
}

/** Writes the candidate: the factor after its step, before its projection. */
export function stepPanels(task: GradientTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertGradient(task, begin, end, task.candidate.cols);
    assertCandidate(task.candidate);
    assertIndex(task.index, task.count);
    assertArrays<f64>(task.gram);
    assertScratch(thread);
  }
  const one = thread.scratch;
  const other = one + tileBytes(task);
  const candidate = task.candidate;
  for (let panel = begin; panel < end; panel++) {
    const out = panelAt(candidate.values, candidate.rows, panel);
    if (task.index == task.count - 1) stepLast(task, panel, one, other, out);
    else stepSquare(task, panel, one, other, out);
    addTransposed(factorAt(task.transposes, task.index), panel, 0, out);
    writeKeys(candidate, panel, out);
  }
}

export function measureGapsScratch(task: GradientTask): usize {
  return 2 * tileBytes(task);
}

/** The loss of each panel, from differences. `pull` is Y. */
export function measureGaps(task: GradientTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertGradient(task, begin, end, factorAt(task.factors, task.count - 1).cols);
    assertArrays<f64>(task.gaps);
    assertScratch(thread);
  }
  const one = thread.scratch;
  const other = one + tileBytes(task);
  const rows = task.candidate.rows;
  const last = task.count - 1;
  const scale = f64x2.splat(-task.scale);
  const zero = f64x2.splat(0);
  for (let panel = begin; panel < end; panel++) {
    clearLines(one, rows);
    addTransposed(factorAt(task.transposes, last), panel, 0, one);
    const product = applyFactors<f64>(task.factors, last - 1, -1, last, one, one, other);
    const pull = panelAt(task.pull, rows, panel);
    const weights = at<f64>(task.columnWeights, panel * LINE_LANES);
    let sum = zero;
    for (let i = 0; i < rows; i++) {
      const rowWeight = v128.load_splat<f64>(at<f64>(task.rowWeights, i));
      for (let lane: usize = 0; lane < <usize>LINE_BYTES; lane += 16) {
        const weight = f64x2.mul(rowWeight, v128.load(weights + lane));
        const target = f64x2.div(v128.load(lineAt(pull, i) + lane), weight);
        const gap = addLanes<f64>(target, scale, v128.load(lineAt(product, i) + lane));
        sum = addLanes<f64>(sum, weight, v128.and(f64x2.mul(gap, gap), f64x2.gt(weight, zero)));
      }
    }
    set<f64>(task.gaps, panel, sumF64(sum));
  }
}
