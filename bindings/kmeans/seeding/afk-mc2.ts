// AFK-MC^2 (Bachem, Lucic, Hassani and Krause, 2016): each seed is the end of a short Markov chain
// whose limit is the D^2 distribution of k-means++.

import { measureDenseChain } from '../../generated/chain.js';
import { fillInt32 } from '../../generated/core.js';
import { Chain, DenseChain } from '../../generated/structs.js';
import { type Random, drawFromTotals } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, type Work, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { Reporter } from '../lloyd.js';
import type { DenseProblem } from '../problem.js';
import { denseSeedSpace } from './dense-potential.js';
import { type PotentialSteps, type SeedSpace, drawByWeight } from './potential.js';

export const CHAIN_LENGTH = 200;
/** A chain's states are drawn in one step, which must stay short. */
export const MOST_CHAIN_LENGTH = 100_000;

export interface ChainSpace extends SeedSpace {
  /** The time of one exact distance, in rows of a pass that compares all rows with one seed. */
  pairTime: number;
  /** Returns the job that measures `length` proposals against `count` seeds. */
  measurer(chain: Struct<Chain>, length: number): (count: number) => Job;
}

export function denseChainSpace(problem: DenseProblem): ChainSpace {
  const { scope, data } = problem;
  return {
    ...denseSeedSpace(problem),
    pairTime: 2,
    measurer(chain, length) {
      const task = scope.struct(DenseChain, { chain, rows: data.matrix });
      return (count) => job(measureDenseChain, task, length, count * (6 * data.cols + 50));
    },
  };
}

/** Gives the proposed rows' squared distances to the closest of `seeds`, which grow by one a call. */
type Measure = (proposals: Int32Array, seeds: Int32Array) => Work<Float64Array>;

/** Takes no pass over the data: a proposal meets only the seeds that are new to it. */
function measureOnDemand(space: ChainSpace, closest: Block<Float64Array>, length: number): Measure {
  const { scope, data, k } = space;
  const proposed = scope.array(Int32Array, length);
  const chosen = scope.array(Int32Array, k);
  const meetings = scope.array(Int32Array, data.rows);
  const measured = scope.array(Float64Array, length);
  const chain = scope.struct(Chain, {
    proposals: proposed,
    seeds: chosen,
    count: 0,
    met: meetings,
    closest,
    squares: measured,
  });
  scope.call(fillInt32, meetings, data.rows, 1);
  const measuring = space.measurer(chain, length);
  return function* (proposals, seeds) {
    proposed.view().set(proposals);
    chosen.view().set(seeds);
    chain.set('count', seeds.length);
    yield measuring(seeds.length);
    const squares = measured.load();
    const met = meetings.view();
    const known = closest.view();
    proposals.forEach((row, i) => {
      met[row] = seeds.length;
      known[row] = squares[i];
    });
    return squares;
  };
}

/** The same distances, kept for every row: quicker where the chains would visit most rows anyway. */
function measureInPasses(steps: PotentialSteps): Measure {
  const { slots, closest } = steps;
  return function* (proposals, seeds) {
    if (seeds.length > 1) {
      slots.view()[0] = seeds[seeds.length - 1];
      yield* steps.compare();
      yield steps.accept(seeds.length);
    }
    const known = closest.view();
    return Float64Array.from(proposals, (row) => known[row]);
  };
}

/**
 * The proposal: half by weight times squared distance to the first seed, and half by weight alone.
 * `rates` is each row's chance over its weight. Undefined if every row is on the first seed.
 */
function makeProposal({ data }: ChainSpace, closest: Block<Float64Array>) {
  const { rows, weights } = data;
  const rates = closest.load();
  const given = weights.values?.view();
  let cost = 0;
  for (let row = 0; row < rows; row++) cost += (given ? given[row] : 1) * rates[row];
  if (cost === 0) return undefined;
  const ends = new Float64Array(rows);
  for (let row = 0, sum = 0; row < rows; row++) {
    rates[row] = 0.5 * (rates[row] / cost + 1 / weights.total);
    ends[row] = sum += (given ? given[row] : 1) * rates[row];
  }
  return { rates, draw: (uniform: number) => drawFromTotals(ends, uniform) };
}

/** Returns the rows to use as seeds. `length` is the number of states in each chain. */
export function* drawByChains(
  space: ChainSpace,
  random: Random,
  report: Reporter,
  length = CHAIN_LENGTH,
): Work<Int32Array> {
  const { data, k } = space;
  const seeds = new Int32Array(k).fill(drawByWeight(space, random));
  if (k === 1) return seeds;
  const steps = yield* space.open(seeds[0], 1);
  yield steps.accept(1);
  const { closest } = steps;
  const proposal = makeProposal(space, closest);
  const measure =
    (length * k * space.pairTime) / 2 < data.rows
      ? measureOnDemand(space, closest, length)
      : measureInPasses(steps);
  const proposals = new Int32Array(length);
  for (let count = 1; proposal && count < k; count++) {
    for (let i = 0; i < length; i++) proposals[i] = proposal.draw(random.uniform());
    const squares = yield* measure(proposals, seeds.subarray(0, count));
    let held = 0;
    proposals.forEach((row, i) => {
      const offered = squares[i] / proposal.rates[row];
      if (held > 0 && offered <= held * random.uniform()) return;
      held = offered;
      seeds[count] = row;
    });
    report(count, count / k);
  }
  steps.release();
  return seeds;
}
