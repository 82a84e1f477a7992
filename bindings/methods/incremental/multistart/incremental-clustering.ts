// Multistart incremental clustering in three norms (Mohebi, "Nonsmooth optimization models and
// algorithms for data clustering and visualization", 2015, Algorithm 4).

import { concatenate } from '../../../core/data/concatenate.js';
import type { FitOptions } from '../../../core/data/fit-options.js';
import type { DenseData } from '../../../core/data/input.js';
import { defineMethod } from '../../../core/runtime/driver.js';
import type { Work } from '../../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  flag,
  formerly,
  invalidOption,
  oneOf,
  optional,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../../core/runtime/options.js';
import { type Frame, type Grower, type Solution, planIncremental } from '../frame.js';
import { searchRules } from '../k-means.js';
import type { Norm } from '../points.js';
import { affordableCandidates } from '../trials.js';
import type { Minimum } from './objective.js';
import { SetCentres } from './set-centres.js';
import { type SolverName, makeSolver } from './solvers.js';
import { affordableStarts, defaultFilters, findStarts } from './starts.js';

/** Starts for centre l count as one within this share, over l, of the first centre's mean cost. */
const NEARNESS = 1e-4;
const PRUNED_ROWS = 500;

export interface IncrementalOptions extends FitOptions {
  k: number;
  /** The objective sums squared Euclidean, L1 or L-infinity distances. Default 'l2'. */
  norm?: Norm | undefined;
  /** INKA, ISCA or INCA. Default 'kmeans', or 'smoothing' in 'linf'. */
  algorithm?: SolverName | undefined;
  /** @deprecated Use `algorithm`. */
  solver?: SolverName | undefined;
  /** A row stays a candidate with this share of the best gain. Default 0.3 to 0.8, by size. */
  rowShare?: number | undefined;
  /** The same for the centre of the rows that it wins. Default 0.5 or 0.8. */
  centreShare?: number | undefined;
  /** A start is tried if it leaves at most this times the least objective. Default 2 to 1.05. */
  startRatio?: number | undefined;
  /** Whether rows near their centre, or near a candidate, are passed over. Default: from 500 rows. */
  prune?: boolean | undefined;
  /** The most rows to score for each new centre. Default: 5e9 over the data's values, at least 32. */
  maxCandidates?: number | undefined;
  /** The most runs of the solver on all the centres, for each new one. Default: a fiftieth of that, at least 2. */
  maxStarts?: number | undefined;
  /** In one run of the solver. Default 300, 40 for each width of smoothing, or 5000. */
  maxIterations?: number | undefined;
  /** For the algorithm 'kmeans': as for `kmeans`. Default 0. */
  tolerance?: number | undefined;
}

function incrementalRules() {
  return {
    ...searchRules(),
    maxIterations: optional(wholeNumber(0)),
    norm: withDefault(oneOf<Norm>(['l2', 'l1', 'linf']), 'l2'),
    algorithm: formerly(
      'solver',
      optional(oneOf<SolverName>(['kmeans', 'smoothing', 'discrete-gradient'])),
    ),
    rowShare: optional(realNumber(0, 1)),
    centreShare: optional(realNumber(0, 1)),
    startRatio: optional(realNumber(1)),
    prune: optional(flag()),
    maxCandidates: optional(wholeNumber(1)),
    maxStarts: optional(wholeNumber(1)),
  };
}

type Settings = Checked<ReturnType<typeof incrementalRules>> & { solver: SolverName };

function* findFirst({ data, points, assigner }: Frame, sets: SetCentres): Work<Solution> {
  let centres = data.summary.mean;
  if (points.norm !== 'l2') centres = yield* sets.ofClusters(assigner, centres);
  if (!sets.areClosedForm) centres = yield* sets.recentre(assigner, centres);
  return { centres, iterations: 0, converged: true };
}

function* start(frame: Frame, settings: Settings): Work<Grower> {
  const { scope, data, assigner, k } = frame;
  const sets = yield* SetCentres.prepare(frame);
  const first = yield* findFirst(frame, sets);
  const firstCost = (yield* assigner.assign(first.centres)) / data.weights.total;
  const defaults = defaultFilters(data.rows);
  const filters = {
    ...settings,
    rowShare: settings.rowShare ?? defaults.rowShare,
    centreShare: settings.centreShare ?? defaults.centreShare,
    startRatio: settings.startRatio ?? defaults.startRatio,
    prune: settings.prune ?? data.rows >= PRUNED_ROWS,
    maxCandidates: settings.maxCandidates ?? affordableCandidates(data),
    maxStarts: settings.maxStarts ?? affordableStarts(data),
  };
  let runs = 0;
  return {
    first,
    *grow(stage) {
      const count = stage.count + 1;
      const solver = yield* makeSolver(frame, sets, settings, count);
      const reach = (NEARNESS * firstCost) / count;
      const starts = yield* findStarts(frame, stage, { sets, solver, reach }, filters);
      let best: Minimum | undefined;
      for (let place = 0; place < starts.length; place += data.cols, runs++) {
        scope.report('growing', stage.count, (stage.count + place / starts.length) / (k + 1));
        const added = starts.subarray(place, place + data.cols);
        const minimum = yield* solver.refine(concatenate(Float64Array, [stage.centres, added]));
        if (!best || minimum.value < best.value) best = minimum;
      }
      return best;
    },
    counters: () => ({ starts: runs }),
  };
}

/** Deterministic, near-optimal centres for every count up to k, in one of three norms. */
export const incrementalClustering = /* @__PURE__ */ defineMethod(
  (data: DenseData, options: IncrementalOptions) => {
    const checked = checkOptions('incrementalClustering', options, incrementalRules());
    const {
      norm,
      tolerance,
      algorithm: solver = norm === 'linf' ? 'smoothing' : 'kmeans',
    } = checked;
    if (tolerance > 0 && solver !== 'kmeans') {
      throw invalidOption('tolerance', "left out unless algorithm is 'kmeans'", tolerance);
    }
    const settings = { ...checked, solver };
    const method = { algorithm: solver, norm, start: (frame: Frame) => start(frame, settings) };
    return planIncremental(data, settings, method);
  },
);
