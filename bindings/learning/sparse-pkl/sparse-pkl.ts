// SparsePKL (Karmitsa, Joki, Airola and Pahikkala, 2025, Algorithm 2): LMB-DCA minimises the risk again
// and again, with a growing penalty on all but the largest coefficients, until few enough are left.

import { valuesOf } from '../../core/data/dense.js';
import { copyRows } from '../../core/data/rows.js';
import { cutSmallValues } from '../../generated/sparse-pkl.js';
import {
  BUNDLE_DEFAULTS,
  MANY_CORRECTIONS,
  type Step,
  hasConverged,
} from '../../core/optimize/bundle.js';
import { minimizeDifference } from '../../core/optimize/difference.js';
import type { Block } from '../../core/runtime/block.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type Warned, warnIf, warnOfStop } from '../../core/model/warnings.js';
import { type LabelledPairs, type PairData, membersOf } from './input.js';
import { type PairwiseModel, type PairwiseSummary, pairwiseModel } from './model.js';
import { LOSSES, Risk } from './objective.js';
import { type SparsePklOptions, type SparsePklSettings, sparsePklRules } from './options.js';
import { type PairProblem, describeProblem, openProblem } from './problem.js';

const EPSILON = 0.01;
const ZERO_TOLERANCE = 1e-4;
const LEAST_PENALTY_FACTOR = 1.1;

/** A penalty method slows down near its bound, so the objective aims at this percentage of it. */
const AIM_PERCENT = 99;

/** A poor fit has this many times the loss of the best round, and this share of that of no model. */
const POOR_RATIO = 4;
const POOR_SHARE = 0.02;

export interface SparsePklResult extends PairwiseModel, Warned {
  /** One for each training pair. */
  coefficients: Float64Array;
  /** The concordance index on the validation pairs, if there were any. */
  concordance: number | undefined;
  stats: {
    algorithm: string;
    threads: number;
    rounds: number;
    /** Of the loss and its gradient, which take two products with the kernel. */
    evaluations: number;
    nullSteps: number;
    dcaSteps: number;
  };
}

/** The coefficients after a round. */
interface Candidate {
  values: Float64Array;
  loss: number;
  nonZeros: number;
  feasible: boolean;
  concordance: number | undefined;
}

/** The most coefficients that are allowed, and the number that the objective leaves alone. */
function chooseLimits(share: number, count: number): [allowed: number, aim: number] {
  // 0.29 * 100 is a hair under 29.
  const allowed = Math.floor(share * count * (1 + Number.EPSILON));
  const aim = allowed === count ? count : Math.floor((AIM_PERCENT * allowed) / 100);
  if (aim >= 1) return [allowed, aim];
  const message = `A share of ${share} allows ${allowed} of the ${count} pairs, but it must allow 2, or all.`;
  throw new CentroidalError('TOO_FEW_ROWS', message);
}

function isBetter(next: Candidate, kept: Candidate): boolean {
  if (next.feasible !== kept.feasible) return next.feasible;
  if (!next.feasible) return next.nonZeros <= kept.nonZeros;
  return next.concordance === undefined || next.concordance > Number(kept.concordance);
}

/** Returns the risk with its first penalties, and the first coefficients. */
function* startRisk(
  scope: Scope,
  { count, product, labels, labelUnit, coefficientUnit, isBinary }: PairProblem,
  { loss, epsilon, init }: SparsePklSettings,
  k: number,
): Work<[Risk, Block<Float64Array>]> {
  const width = epsilon === undefined ? EPSILON : epsilon / labelUnit ** LOSSES[loss].power;
  const risk = new Risk(scope, product, labels, count, { loss, epsilon: width, k });
  // From near 0, an absolute loss on labels that are mostly 0 ends with no coefficient at all.
  const usual = isBinary && loss.endsWith('absolute') ? 1 : 1 / count;
  const first = init === undefined ? usual : init / coefficientUnit;
  const point = scope.array(Float64Array, count);
  point.view().fill(first);
  // A penalty of 0 could never grow.
  risk.rho1 = risk.rho2 = (yield* risk.loss(point)) / (count ** 3 * first) || 1;
  return [risk, point];
}

function* runRounds(
  scope: Scope,
  problem: PairProblem,
  settings: SparsePklSettings,
  [allowed, aim]: number[],
) {
  const { count, coefficientUnit, validate } = problem;
  const { maxRounds, maxIterations, tolerance, zeroTolerance } = settings;
  const [risk, point] = yield* startRisk(scope, problem, settings, aim);
  const cut = zeroTolerance === undefined ? ZERO_TOLERANCE : zeroTolerance / coefficientUnit;
  const stats = { rounds: 0, evaluations: 0, nullSteps: 0, dcaSteps: 0 };
  let [iterations, factor] = [0, settings.penaltyFactor];
  const onStep = ({ iteration }: Step) => {
    const fraction = (stats.rounds + iteration / maxIterations) / maxRounds;
    scope.report('iterating', iterations + iteration, fraction);
  };
  const solver = {
    ...BUNDLE_DEFAULTS,
    algorithm: 'lmb-dca' as const,
    corrections: MANY_CORRECTIONS,
    maxIterations,
    tolerance,
    onStep,
  };
  let kept: Candidate | undefined;
  let converged: boolean;
  let leastLoss = Infinity;
  do {
    const outcome = yield* minimizeDifference(scope, risk.parts, point, count, solver);
    iterations += outcome.iterations;
    stats.rounds++;
    for (const name of ['evaluations', 'nullSteps', 'dcaSteps'] as const) {
      stats[name] += outcome.counts[name];
    }
    // The solver comes near to 0, but never lands on it.
    const nonZeros = scope.call(cutSmallValues, point, count, cut);
    const feasible = nonZeros <= allowed;
    const concordance = validate && (yield* validate(point));
    const next = {
      values: point.load(),
      loss: yield* risk.loss(point),
      nonZeros,
      feasible,
      concordance,
    };
    leastLoss = Math.min(leastLoss, next.loss);
    if (!kept || isBetter(next, kept)) kept = next;
    converged = kept.feasible && hasConverged(outcome);
    if (!feasible) {
      risk.rho2 *= factor;
      factor = Math.max(LEAST_PENALTY_FACTOR, factor / 2);
    }
  } while (!converged && stats.rounds < maxRounds);
  const bareLoss = yield* risk.loss(point.clear());
  const isPoor = kept.loss > Math.max(POOR_RATIO * leastLoss, POOR_SHARE * bareLoss);
  const poor = () =>
    'The sparse model fits the pairs far worse than a denser one did. Raise option share, or lower penaltyFactor.';
  const summary = { feasible: kept.feasible, iterations, converged };
  const warnings = [...warnOfStop(summary, 'maxRounds'), ...warnIf(isPoor, 'POOR_FIT', poor)];
  return { kept, stats, summary, warnings };
}

function modelOf(
  { spaces, members, intercept }: PairProblem,
  coefficients: Float64Array,
  summary: PairwiseSummary,
): PairwiseModel {
  const isUsed = (_: number, pair: number) => coefficients[pair] !== 0;
  const supports = spaces.map(({ scope, geometry, matrix }, side) => {
    const { codes, objects } = members[side];
    const used = membersOf(codes.filter(isUsed).map((code) => objects[code]));
    const { cols } = matrix.fields;
    const rows = geometry.kernel && copyRows(valuesOf(scope, matrix), cols, used.objects);
    return { geometry, cols, members: used, rows };
  });
  return pairwiseModel(supports, coefficients.filter(isUsed), intercept, summary);
}

/**
 * Regression on pairs of objects, such as a drug and its target, by the product of a kernel on each
 * kind. The model uses at most a chosen share of the training pairs.
 */
export const sparsePkl: Method<
  [data: PairData & LabelledPairs, options?: SparsePklOptions],
  SparsePklResult
> = /* @__PURE__ */ defineMethod((data, given) => {
  const settings = checkOptions('sparsePkl', given, sparsePklRules());
  const sources = describeProblem(data, settings.validation);
  const limits = chooseLimits(settings.share, sources.sets[0].pairs.rows);
  function* work(scope: Scope): Work<SparsePklResult> {
    const problem = yield* openProblem(scope, sources, settings);
    const { kept, stats, summary, warnings } = yield* runRounds(scope, problem, settings, limits);
    const coefficients = kept.values.map((value) => value * problem.coefficientUnit);
    yield;
    const model = modelOf(problem, coefficients, summary);
    scope.report('done', summary.iterations, 1);
    return Object.assign(model, {
      coefficients,
      concordance: kept.concordance,
      stats: { algorithm: 'lmb-dca', threads: scope.threadsUsed, ...stats },
      warnings,
    });
  }
  return { options: settings, work };
});
