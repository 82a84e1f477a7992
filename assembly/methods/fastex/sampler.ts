// The collapsed sampler of Ahmed, Ravi, Narayanamurthy and Smola (2012). A visit only reads the
// clusters, so the rows of a block can be visited in parallel, and then moved in order.

import { at, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertRange, assertScratch } from '../../core/runtime/asserts';
import { joinHalves } from '../../core/runtime/mix';
import { Thread } from '../../core/runtime/thread';
import {
  MixtureFamily,
  allValues,
  assertFamily,
  familyScratch,
  leaveOut,
  ownSketch,
  ownValue,
  refreshSketch,
  shiftRow,
  valueOf,
} from './family';
import { ln } from './gamma';
import { streamOf, uniformAt } from './random';
import { Sketches, rowSketch, scoreSketch, scoreSketches } from './sketch';
import { SCORE_GROUP, drawWeighted, largestValue, narrowScores, weighScores } from './softmax';


@unmanaged
export class MixtureChain {
  family: MixtureFamily;
  /** Int32 per row. */
  labels: usize;
  /** Int32 per row of a block: where each is to go. */
  choices: usize;
  /** The row or cluster that is item 0 of a job. */
  first: i32;
  sweep: i32;
  keyHigh: u32;
  keyLow: u32;
  /** The temperature, over the row's norm and the clusters' mean norm. It is never below 1. */
  heat: f64;
  uniformShare: f64;
  draws: i32;
  /** In and out: the sum of each row's value among the rows before it, and the moves made. */
  logJoint: f64;
  moves: f64;
}

function assertVisits(chain: MixtureChain, begin: i32, end: i32): void {
  assertFamily(chain.family, chain.first + begin, chain.first + end);
  assertArrays<i32>(chain.labels);
}

/** The start of a thread's scratch memory. Its arrays are padded to whole groups. */
@unmanaged
class Visit {
  /** Float64 per cluster, and per group. */
  values: usize;
  totals: usize;
  /** Float32 per cluster. */
  scores: usize;
  weights: usize;
  /** For the family. */
  scratch: usize;
  /** By how much the last visit's choice raises the log joint. */
  gain: f64;
}

const VISIT_BYTES: usize = 64;

function openVisit(k: i32, thread: Thread): Visit {
  if (!ASC_NO_ASSERT) assertScratch(thread);
  const visit = changetype<Visit>(thread.scratch);
  const padded = roundUp(k, SCORE_GROUP);
  visit.values = thread.scratch + VISIT_BYTES;
  visit.scores = at<f64>(visit.values, padded);
  visit.weights = at<f32>(visit.scores, padded);
  visit.totals = at<f32>(visit.weights, padded);
  visit.scratch = visit.totals + <usize>padded;
  return visit;
}

export function visitScratch(chain: MixtureChain): usize {
  const padded = <usize>roundUp(chain.family.k, SCORE_GROUP);
  return VISIT_BYTES + 17 * padded + familyScratch(chain.family);
}

function drawExactly(
  chain: MixtureChain,
  row: i32,
  stream: u64,
  visit: Visit,
  thread: Thread,
): i32 {
  const family = chain.family;
  const k = family.k;
  const values = visit.values;
  const own = get<i32>(chain.labels, row);
  allValues(family, row, values, visit.scratch);
  set<f64>(values, own, ownValue(family, row, own, visit.scratch));
  narrowScores(values, k, visit.scores);
  weighScores(visit.scores, k, 1, visit.weights, visit.totals);
  const drawn = drawWeighted(visit.weights, visit.totals, k, uniformAt(stream, 0));
  visit.gain = get<f64>(values, drawn) - get<f64>(values, own);
  thread.distances += k;
  return drawn;
}

/** Metropolis-Hastings steps (eq. 17) with one proposal q, which does not depend on the row's label. */
function drawByHash(chain: MixtureChain, row: i32, stream: u64, visit: Visit, thread: Thread): i32 {
  const family = chain.family;
  const k = family.k;
  const share = chain.uniformShare;
  const scores = visit.scores;
  const weights = visit.weights;
  const sketches = changetype<Sketches>(family.sketches);
  const own = get<i32>(chain.labels, row);
  const sketch = rowSketch(sketches, row);
  const without = ownSketch(family, row, own, visit.scratch);
  scoreSketches(sketches, row, scores);
  set<f32>(scores, own, scoreSketch(sketches, sketch, without));
  const normSum = sketches.normSum - <f64>get<f32>(sketches.norms, own) + <f64>without.norm;
  const scale = <f32>(1 / max<f64>(1, (chain.heat * sketch.norm * normSum) / k));
  const factor = (1 - share) / weighScores(scores, k, scale, weights, visit.totals);

  let current = own;
  let start = NaN;
  let value = NaN;
  for (let draw = 0; draw < chain.draws; draw++) {
    const uniform = uniformAt(stream, 3 * draw);
    const drawn =
      uniformAt(stream, 3 * draw + 1) < share
        ? min(<i32>(uniform * k), k - 1)
        : drawWeighted(weights, visit.totals, k, uniform);
    if (drawn == current) continue;
    if (isNaN(start)) {
      value = start = ownValue(family, row, own, visit.scratch);
      thread.distances += 1;
    }
    const proposed = drawn == own ? start : valueOf(family, row, drawn, visit.scratch);
    if (drawn != own) thread.distances += 1;
    // Without a uniform share, q of the current cluster can underflow, but its score cannot.
    const back = factor * get<f32>(weights, current) + share / k;
    const forth = factor * get<f32>(weights, drawn) + share / k;
    const gap = <f64>get<f32>(scores, current) - <f64>get<f32>(scores, drawn);
    const logRatio = proposed - value + (share > 1e-200 ? ln(back / forth) : scale * gap);
    if (!(ln(1 - uniformAt(stream, 3 * draw + 2)) <= logRatio)) continue;
    current = drawn;
    value = proposed;
  }
  visit.gain = value - start;
  return current;
}

function choose(chain: MixtureChain, row: i32, visit: Visit, thread: Thread): i32 {
  const stream = streamOf(joinHalves(chain.keyHigh, chain.keyLow), chain.sweep, row);
  leaveOut(chain.family, row, get<i32>(chain.labels, row), visit.scratch);
  if (chain.family.hasher) return drawByHash(chain, row, stream, visit, thread);
  return drawExactly(chain, row, stream, visit, thread);
}

function move(chain: MixtureChain, row: i32, target: i32, visit: Visit): void {
  const own = get<i32>(chain.labels, row);
  shiftRow(chain.family, row, own, -1, visit.scratch);
  shiftRow(chain.family, row, target, 1, visit.scratch);
  refreshSketch(chain.family, own, visit.scratch);
  refreshSketch(chain.family, target, visit.scratch);
  set<i32>(chain.labels, row, target);
  chain.logJoint += visit.gain;
  chain.moves += 1;
}

/** Visits and moves each row in turn. Serial. */
export function sampleRows(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertVisits(chain, begin, end);
    assert(begin == 0);
  }
  const visit = openVisit(chain.family.k, thread);
  for (let row = chain.first + begin; row < chain.first + end; row++) {
    const chosen = choose(chain, row, visit, thread);
    if (chosen != get<i32>(chain.labels, row)) move(chain, row, chosen, visit);
  }
}

export function chooseForBlock(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertVisits(chain, begin, end);
    assertArrays<i32>(chain.choices);
  }
  const visit = openVisit(chain.family.k, thread);
  for (let i = begin; i < end; i++) {
    set<i32>(chain.choices, i, choose(chain, chain.first + i, visit, thread));
  }
}

/** Serial. The visits saw stale clusters, so each gain is worked out again. */
export function moveBlock(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertVisits(chain, begin, end);
    assert(begin == 0);
    assertArrays<i32>(chain.choices);
  }
  const family = chain.family;
  const visit = openVisit(family.k, thread);
  for (let i = begin; i < end; i++) {
    const row = chain.first + i;
    const own = get<i32>(chain.labels, row);
    const chosen = get<i32>(chain.choices, i);
    if (chosen == own) continue;
    leaveOut(family, row, own, visit.scratch);
    visit.gain =
      valueOf(family, row, chosen, visit.scratch) - ownValue(family, row, own, visit.scratch);
    thread.distances += 2;
    move(chain, row, chosen, visit);
  }
}

/** Adds rows to the clusters that their labels name. Serial. */
export function seatRows(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertVisits(chain, begin, end);
    assert(begin == 0);
  }
  const scratch = openVisit(chain.family.k, thread).scratch;
  for (let row = chain.first + begin; row < chain.first + end; row++) {
    const cluster = get<i32>(chain.labels, row);
    chain.logJoint += valueOf(chain.family, row, cluster, scratch);
    shiftRow(chain.family, row, cluster, 1, scratch);
  }
}

/** Serial. */
export function sketchClusters(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assert(begin == 0);
    assertRange(chain.first, chain.first + end, chain.family.k);
  }
  const scratch = openVisit(chain.family.k, thread).scratch;
  for (let c = begin; c < end; c++) refreshSketch(chain.family, chain.first + c, scratch);
}

/** Labels new rows with their likeliest cluster. */
export function likeliestClusters(chain: MixtureChain, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertFamily(chain.family, begin, end);
    assertArrays<i32>(chain.labels);
  }
  const visit = openVisit(chain.family.k, thread);
  for (let row = begin; row < end; row++) {
    allValues(chain.family, row, visit.values, visit.scratch);
    set<i32>(chain.labels, row, largestValue(visit.values, chain.family.k));
  }
}
