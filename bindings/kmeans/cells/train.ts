// Approximate k-means for large k: Lloyd's loop, in which a row meets only the centres nearest to its own.

import type { Dataset } from '../../core/data/dataset.js';
import type { DenseMatrix } from '../../core/data/dense.js';
import type { StoredNeighbors } from '../../core/distance/neighbors.js';
import { recordBytes } from '../../core/distance/screen.js';
import type { Random } from '../../core/linalg/random.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type LloydOutcome, type LloydSteps, runLloyd, stopRule } from '../lloyd.js';
import { DenseProblem } from '../problem.js';
import { type CentreLists, assignWithin } from './nearby.js';
import { relocateCentres } from './relocate.js';
import { startInGroups } from './start.js';

/** At an effort of 1. Both grow with its root, so that the time grows about as the effort does. */
const ITERATIONS = 8;
const NEARBY_PER_ROOT = 2;
const MOST_NEARBY = 96;
/** In few columns, a centre has few others that it can lose rows to. */
const NEARBY_PER_COLUMN = 6;

/** The first assignments stay within the groups, since centres move too far for lists to last. */
const GROUP_ASSIGNMENTS = 2;

/** Past this size the rows are encoded whenever they are needed, which saves a third of the memory. */
const MOST_RECORD_BYTES = 2 ** 28;

/** The most rounds of relocation before each listing. */
const RELOCATIONS = 4;

const SEEDING_SHARE = 0.3;

export interface CellPlan {
  k: number;
  effort: number;
  maxIterations: number;
  tolerance: number;
  /** Whether the centres keep unit length. No value may then pass 1. */
  cosine: boolean;
  random: Random;
  /** Finds each centre's nearest others. */
  link(centres: DenseMatrix, count: number): Work<StoredNeighbors>;
  report(phase: string, iteration: number, fraction: number): void;
}

export function usualIterations(effort: number): number {
  return Math.ceil(ITERATIONS * Math.sqrt(effort));
}

function countNearby(cols: number, { k, effort }: Pick<CellPlan, 'k' | 'effort'>): number {
  const count =
    Math.min(NEARBY_PER_ROOT * Math.sqrt(k), NEARBY_PER_COLUMN * cols, MOST_NEARBY) *
    Math.sqrt(effort);
  return Math.min(8 * Math.ceil(count / 8), k);
}

/** The centres that a row is compared with in a whole fit, about. */
export function countComparisons(cols: number, plan: Pick<CellPlan, 'k' | 'effort'>): number {
  return 6 * Math.sqrt(plan.k) + usualIterations(plan.effort) * countNearby(cols, plan);
}

/** Each centre, then its nearest others. Centres that are of more use elsewhere first go there. */
function* listNearby(problem: DenseProblem, plan: CellPlan): Work<CentreLists> {
  const { scope, data, means, k } = problem;
  const count = countNearby(data.cols, plan);
  const release = scope.mark();
  let links = yield* plan.link(means.centres, count - 1);
  for (let round = 0; round < RELOCATIONS; round++) {
    if (!(yield* relocateCentres(problem, links, plan.random.uniform()))) break;
    release();
    links = yield* plan.link(means.centres, count - 1);
  }
  const others = links.indices.view();
  const members = new Int32Array(k * count);
  for (let centre = 0; centre < k; centre++) {
    members[centre * count] = centre;
    members.set(
      others.subarray(centre * (count - 1), (centre + 1) * (count - 1)),
      centre * count + 1,
    );
  }
  release();
  return { members, starts: new Int32Array(k + 1).map((_, centre) => centre * count) };
}

class NearbySteps implements LloydSteps {
  private assignments = 0;
  private nearby: CentreLists | undefined;
  private nextListing = 0;

  constructor(
    private readonly problem: DenseProblem,
    private readonly plan: CellPlan,
    private groups: (CentreLists & { homes: Int32Array }) | undefined,
  ) {}

  *assign(fresh: boolean): Work {
    const { problem, groups } = this;
    if (groups) yield* assignWithin(problem, groups, groups.homes);
    else {
      // Centres move less and less, so their lists last longer and longer.
      if (!this.nearby || this.assignments >= this.nextListing) {
        this.nearby = yield* listNearby(problem, this.plan);
        this.nextListing = 2 * this.assignments + 1;
      }
      yield* assignWithin(problem, this.nearby, problem.labels.load());
    }
    if (++this.assignments >= GROUP_ASSIGNMENTS) this.groups = undefined;
    yield* problem.means.follow(fresh);
  }

  hasEmpty(): boolean {
    return this.problem.means.clusters.hasEmpty();
  }

  measureInertia(): Work<number> {
    return this.problem.means.measureCost();
  }

  *update(): Work<number> {
    const { scope, means, data } = this.problem;
    if (this.hasEmpty()) {
      const release = scope.mark();
      const squares = scope.array(Float64Array, data.rows);
      yield* means.measureCost(squares);
      // The far rows keep their new labels, as no list would lead them there.
      means.clusters.lendFarRows(squares);
      release();
      yield* means.follow(false);
      this.groups = this.nearby = undefined;
    }
    const shift = yield* means.move();
    // Rows have yet to look beyond their groups, so the fit cannot have converged.
    return this.nextListing > 0 ? shift : Math.max(shift, data.summary.variance);
  }
}

/** The caller releases the problem's memory. k is at least 2. */
export function* trainCells(
  scope: Scope,
  data: Dataset,
  plan: CellPlan,
): Work<LloydOutcome & { problem: DenseProblem }> {
  const { k, effort, random, report } = plan;
  const problem = new DenseProblem(scope, data, k, Number(plan.cosine));
  problem.foldScreen();
  if (data.rows * recordBytes(problem.screen) <= MOST_RECORD_BYTES) yield* problem.storeRows();
  problem.means.state.set('unit', plan.cosine);
  const groups = yield* startInGroups(problem, effort, random, (fraction) =>
    report('seeding', 0, SEEDING_SHARE * fraction),
  );
  const outcome = yield* runLloyd(
    new NearbySteps(problem, plan, groups),
    stopRule(data, plan),
    (iteration, fraction) =>
      report('iterating', iteration, SEEDING_SHARE + (1 - SEEDING_SHARE) * fraction),
  );
  return { ...outcome, problem };
}
