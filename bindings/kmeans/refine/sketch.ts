// A few thousand weighted points that stand for many rows, so that a search can try many moves.

import { type Dataset, loadDataset } from '../../core/data/dataset.js';
import { describeDense } from '../../core/data/input.js';
import type { Work } from '../../core/runtime/job.js';
import { auto } from '../strategies/auto.js';
import { Descent, type Refinement, type Solution } from './descent.js';

/**
 * Up to `count` rows, taken evenly along a running sum of their importance: half of it by error, and
 * half shared equally among the clusters. So an outlier is sure to be taken, with a centre or without.
 */
function pickRows({ descent, random }: Refinement, inertia: number, count: number): number[] {
  const { data, k } = descent.problem;
  const { rows, weights } = data;
  const perWeight = descent.totals().map((total) => (total > 0 ? count / 2 / k / total : 0));
  const perError = count / 2 / inertia;
  const labels = descent.problem.labels.view();
  const squares = descent.squares.view();
  const weightOf = weights.values?.view();
  const picked = [];
  for (let row = 0, due = random.uniform(); row < rows; row++) {
    due -= Math.min((weightOf?.[row] ?? 1) * (squares[row] * perError + perWeight[labels[row]]), 1);
    if (due >= 0) continue;
    picked.push(row);
    due++;
  }
  return picked;
}

/** The means and weights of about `count` small cells. The descent must stand at `solution`. */
export function* sketch(refinement: Refinement, solution: Solution, count: number): Work<Dataset> {
  const { descent } = refinement;
  const { scope, data } = descent.problem;
  const { cols } = data;
  const picked = pickRows(refinement, solution.inertia, count);
  const seeds = new Float64Array(picked.length * cols);
  picked.forEach((row, i) => seeds.set(descent.row(row), i * cols));

  const release = scope.mark();
  const problem = descent.problem.withCentres(picked.length);
  const stop = { maxIterations: 2, leastShift: 0 };
  const cells = new Descent(problem, yield* auto(problem, stop));
  const { centres } = yield* cells.run(seeds, stop);
  const weights = cells.totals();
  release();
  const source = describeDense({ data: centres, rows: picked.length, cols }, 'data');
  return yield* loadDataset(scope, source, weights);
}
