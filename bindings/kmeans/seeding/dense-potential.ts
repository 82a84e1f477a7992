// The potential of dense rows (assembly/kmeans/dense-potential.ts).

import { allocateMatrix } from '../../core/data/dense.js';
import { makePanels, packing, tileChunk, tileCost } from '../../core/distance/screen.js';
import type { Sieve } from '../../core/distance/sieve.js';
import {
  MOST_RUN_ROWS,
  PANEL_WIDTH,
  acceptWinner,
  bestCandidate,
  estimateGains,
  findContenders,
  measureGains,
  widenCandidates,
} from '../../generated/core.js';
import { DensePotential, SiftedPotential } from '../../generated/structs.js';
import { type Job, type Work, inTurn, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { DenseProblem } from '../problem.js';
import {
  MOST_CHUNK_ROWS,
  type PotentialSteps,
  type SeedSpace,
  makePotential,
} from './potential.js';

/** Weights that differ by more than this could underflow the float32 estimates. */
const MOST_WEIGHT_SPREAD = 2 ** 30;

function weightScale({ data: { weights } }: DenseProblem): number {
  if (!weights.values) return 1;
  return weights.spread < MOST_WEIGHT_SPREAD ? 1 / weights.values.view()[weights.heaviestRow] : NaN;
}

/** The jobs of a round that find the rows which each candidate may improve. */
function planComparing(
  { scope, data }: DenseProblem,
  sieve: Sieve | undefined,
  dense: Struct<DensePotential>,
  cost: number,
): Job[] {
  const { candidates, runRows } = dense.fields;
  if (!sieve) return [packing(candidates), job(estimateGains, dense, data.rows, cost, runRows)];
  const { coarse, rows } = sieve;
  const task = scope.struct(SiftedPotential, {
    dense,
    rows,
    candidates: coarse.mirror(candidates),
  });
  const sifting = job(coarse.kernels.siftGains, task, data.rows, cost, runRows);
  return [packing(candidates), coarse.packing(task.fields.candidates), sifting];
}

function* chooseWinner(
  { scope, data }: DenseProblem,
  dense: Struct<DensePotential>,
  trials: number,
): Work<number> {
  const contenders = scope.call(findContenders, dense, trials);
  if ((contenders & (contenders - 1)) === 0) return 31 - Math.clz32(contenders);
  const { potential } = dense.fields;
  dense.set('contenders', contenders);
  scope.call(widenCandidates, dense, contenders);
  yield job(measureGains, dense, data.rows, 10 + data.cols / 4, potential.fields.chunkRows);
  return scope.call(bestCandidate, potential, trials);
}

function* openDense(problem: DenseProblem, first: number, trials: number): Work<PotentialSteps> {
  const { scope, data, rows } = problem;
  yield* problem.storeRows();
  const release = scope.mark();
  // Seeders with a single candidate make few passes.
  const sieve = trials > 1 ? yield* problem.findSieve() : problem.sieve;
  const candidates = makePanels(scope, rows, trials);
  const { count, members } = candidates.fields;
  const cost = tileCost(rows, count) + data.cols;
  // Sums are taken chunk by chunk, so a change here would change the seeds.
  const chunkRows = Math.min(tileChunk(cost), MOST_CHUNK_ROWS);
  const runRows = Math.min(sieve ? 4 * chunkRows : chunkRows, MOST_RUN_ROWS);
  const slots = scope.blockAt(Int32Array, members, trials);
  const { state, closest } = makePotential(problem, slots, first, chunkRows);
  closest.view().fill(Infinity);
  const dense = scope.struct(DensePotential, {
    potential: state,
    rows,
    candidates,
    widened: allocateMatrix(scope, trials, data.cols),
    upper: scope.array(Float32Array, data.rows),
    weightScale: weightScale(problem),
    estimates: scope.array(Float32Array, Math.ceil(data.rows / runRows) * count * 2 * PANEL_WIDTH),
    runRows,
    contenders: 0,
  });
  const comparing = planComparing(problem, sieve, dense, cost);
  return {
    state,
    slots,
    closest,
    accept(seeds) {
      scope.call(widenCandidates, dense, 1 << state.fields.winner);
      // The newest seed is the closest for about one row in `seeds`.
      return job(acceptWinner, dense, data.rows, 10 + (6 * data.cols + 100) / seeds, chunkRows);
    },
    compare: () => inTurn(...comparing),
    choose: () => chooseWinner(problem, dense, trials),
    release,
  };
}

export function denseSeedSpace(problem: DenseProblem): SeedSpace {
  const { scope, data, k } = problem;
  return { scope, data, k, open: (first, trials) => openDense(problem, first, trials) };
}
