// The ways to choose starting centres among sparse rows, by name.

import { Postings, scoreCost } from '../../core/distance/postings.js';
import { pairCost } from '../../core/distance/sparse-space.js';
import { measureSparseChain } from '../../generated/chain.js';
import { bestCandidate } from '../../generated/core.js';
import {
  acceptSparseWinner,
  scoreBytes,
  scoreCandidates,
  trySparseCandidates,
} from '../../generated/sparse.js';
import { SparseChain, SparsePotential, SparseSpace } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Struct } from '../../core/runtime/struct.js';
import { type ChainSpace, drawByChains } from '../seeding/afk-mc2.js';
import { drawPlusPlus } from '../seeding/plus-plus.js';
import {
  MOST_CHUNK_ROWS,
  type PotentialSteps,
  type SeedSpace,
  makePotential,
} from '../seeding/potential.js';
import { drawRows } from '../seeding/random.js';
import type { SparseSeeder } from './attempt.js';
import type { SparseProblem } from './problem.js';

/** The rows against each other, by distance. On unit rows, half its square is 1 - cosine. */
function amongRows({ scope, space }: SparseProblem): Struct<SparseSpace> {
  const { rows, scale } = space.fields;
  return scope.struct(SparseSpace, { rows, centres: rows, cosine: false, scale });
}

function sparseSeedSpace(problem: SparseProblem): SeedSpace {
  const { scope, data, k } = problem;
  function* open(first: number, trials: number): Work<PotentialSteps> {
    yield;
    const release = scope.mark();
    const space = amongRows(problem);
    const postings = new Postings(scope, space);
    const { index } = postings;
    const exact = pairCost(scope, space);
    const chunkRows = Math.min(chunkSize(exact / 2), MOST_CHUNK_ROWS);
    const potential = makePotential(problem, scope.array(Int32Array, trials), first, chunkRows);
    const scores = scope.allocate(trials * scope.call(scoreBytes, index));
    const task = scope.struct(SparsePotential, {
      potential: potential.state,
      index,
      trials,
      scores,
    });
    // A new seed is the closest for about one row in `count`.
    let improved = 1;
    return {
      ...potential,
      accept(count) {
        improved = 1 / count;
        return job(acceptSparseWinner, task, data.rows, 20 + exact * improved, chunkRows);
      },
      *choose() {
        yield;
        return scope.call(bestCandidate, potential.state, trials);
      },
      *compare() {
        if (!index.fields.lists) yield* postings.build();
        yield job(scoreCandidates, task, trials, scoreCost(scope, space, data.rows) / 2);
        yield job(
          trySparseCandidates,
          task,
          data.rows,
          trials * (10 + exact * improved),
          chunkRows,
        );
      },
      release,
    };
  }
  return { scope, data, k, open };
}

export function sparseChainSpace(problem: SparseProblem): ChainSpace {
  const { scope } = problem;
  return {
    ...sparseSeedSpace(problem),
    pairTime: 50,
    measurer(chain, length) {
      const task = scope.struct(SparseChain, { chain, space: amongRows(problem) });
      const cost = pairCost(scope, task.fields.space);
      return (count) => job(measureSparseChain, task, length, count * cost);
    },
  };
}

export const SPARSE_SEEDERS: Record<string, SparseSeeder> = {
  'k-means++': (problem, random, report) => drawPlusPlus(sparseSeedSpace(problem), random, report),
  *random({ scope, data, k }, random) {
    yield;
    return drawRows(scope, data, k, random);
  },
  'afk-mc2': (problem, random, report, options) =>
    drawByChains(sparseChainSpace(problem), random, report, options?.chainLength),
};
