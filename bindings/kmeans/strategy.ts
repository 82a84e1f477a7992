// An exact k-means algorithm is a way to assign rows, plugged into the one loop.

import type { Block } from '../core/runtime/block.js';
import type { Work } from '../core/runtime/job.js';
import type { Scope } from '../core/runtime/scope.js';
import type { LloydSteps } from './lloyd.js';
import type { DenseProblem } from './problem.js';

/** Made once for a problem, and used for all its restarts. */
export interface Strategy {
  /** The algorithm that is at work. */
  readonly name: string;
  /**
   * Sets the problem's labels to the exact nearest centres, ties to the lowest index. Unless `fresh`,
   * the centres have had one update since the last call, and the labels are as that call left them.
   */
  assign(fresh: boolean): Work;
  /**
   * Only for a strategy whose `assign` fills the means' sums, members and stale flags itself, in
   * place of the labels. Sets the labels of the last assignment.
   */
  writeLabels?(): Work;
  /** Work counted beyond `distances`, for `stats`. */
  counts?(): Record<string, number>;
}

/** What a table of bounds needs of a problem, dense or sparse. */
export interface BoundedProblem {
  readonly scope: Scope;
  readonly data: { rows: number };
  readonly k: number;
  readonly labels: Block<Int32Array>;
  /** One for each centre, set by `measureDrift`, then a panel of zeros. */
  readonly drift: Block<Float32Array>;
  measureDrift(): void;
}

function* assignRows({ means }: DenseProblem, strategy: Strategy, fresh: boolean): Work {
  yield* strategy.assign(fresh);
  if (!strategy.writeLabels) yield* means.follow(fresh);
}

/** Sees that the problem has the last assignment's labels, and that its sums come from them. */
export function* followLabels({ means }: DenseProblem, strategy: Strategy): Work {
  if (!strategy.writeLabels) return;
  yield* strategy.writeLabels();
  yield* means.follow(true);
}

/** Sees that the problem has the last assignment's labels. `squares` gets each row's cost. */
export function* measureInertia(
  { means }: DenseProblem,
  strategy: Strategy,
  squares?: Block<Float64Array>,
): Work<number> {
  if (strategy.writeLabels) yield* strategy.writeLabels();
  return yield* means.measureCost(squares);
}

function* moveCentres(problem: DenseProblem, strategy: Strategy): Work<number> {
  const { means } = problem;
  if (means.clusters.hasEmpty()) {
    yield* followLabels(problem, strategy);
    yield* means.refillEmpty();
  }
  return yield* means.move();
}

/** A generator function made anew for each fit costs microseconds, which a small fit would feel. */
export function denseSteps(problem: DenseProblem, strategy: Strategy): LloydSteps {
  return {
    assign: (fresh) => assignRows(problem, strategy, fresh),
    hasEmpty: () => problem.means.clusters.hasEmpty(),
    update: () => moveCentres(problem, strategy),
    measureInertia: () => measureInertia(problem, strategy),
  };
}
