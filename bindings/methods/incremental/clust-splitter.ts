// Clust-Splitter (Lampainen, Joki, Karmitsa and Mäkelä, 2026): split the costliest cluster, then move
// every centre, all by the limited memory bundle method.

import { concatenate } from '../../core/data/concatenate.js';
import type { FitOptions } from '../../core/data/fit-options.js';
import type { DenseData } from '../../core/data/input.js';
import { readRows } from '../../core/data/rows.js';
import { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  flag,
  realNumber,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { Assigner, type ClusterSurvey } from './assigner.js';
import { BundleDescent, type Descent } from './bundle-descent.js';
import {
  type Frame,
  type Grower,
  type Solution,
  type Stage,
  frameRules,
  planIncremental,
} from './frame.js';
import { type Points, findDistinct, makePoints } from './points.js';

/** The distance asked of a distant start halves with each draw, so this many ask for none at all. */
const MOST_DRAWS = 60;

export interface ClustSplitterOptions extends FitOptions {
  /** The last number of clusters. `path` has a solution for each up to it. */
  k: number;
  /** The most iterations in each run of the bundle method. Default 500. */
  maxIterations?: number | undefined;
  /** A run ends when its expected descent is under this share of its first value. Default 1e-8. */
  tolerance?: number | undefined;
  /** How many random starts, and how many distant ones, each split tries. Default 1. */
  starts?: number | undefined;
  /** The rows averaged for a random start. Default 10. */
  sampleSize?: number | undefined;
  /** The rows averaged for a distant start. Default 7. */
  distantSampleSize?: number | undefined;
  /** Whether to start from the cluster's farthest row too, which the paper does not. Default true. */
  farthestStart?: boolean | undefined;
  /** A cluster with fewer rows is split only if no other can be. Default 1. */
  minSplitSize?: number | undefined;
  /** Whether to make the solver's steps independent of the data's units. Default true. */
  rescale?: boolean | undefined;
}

function splitterRules() {
  return {
    ...frameRules(),
    maxIterations: withDefault(wholeNumber(0), 500),
    tolerance: withDefault(realNumber(0), 1e-8),
    starts: withDefault(wholeNumber(1, 1000), 1),
    sampleSize: withDefault(wholeNumber(1, 1000), 10),
    distantSampleSize: withDefault(wholeNumber(1, 1000), 7),
    farthestStart: withDefault(flag(), true),
    minSplitSize: withDefault(wholeNumber(1), 1),
    rescale: withDefault(flag(), true),
  };
}

type Settings = Checked<ReturnType<typeof splitterRules>>;

/** The cluster to split. */
interface Parent extends ClusterSurvey {
  label: number;
  centre: Float64Array;
  /** Its rows, and where each is in the data. */
  points: Points;
  picks: Block<Int32Array>;
}

class Splitter implements Grower {
  private readonly random: Random;
  private readonly descent: BundleDescent;

  constructor(
    private readonly frame: Frame,
    private readonly settings: Settings,
  ) {
    this.random = new Random(settings.seed);
    this.descent = new BundleDescent(frame.scope, settings);
  }

  *grow(stage: Stage): Work<Solution | undefined> {
    const parent = yield* this.chooseParent(stage);
    if (!parent) return undefined;
    const halves = yield* this.split(parent);
    const { cols } = parent.points;
    const centres = concatenate(Float64Array, [stage.centres, halves.centres.subarray(cols)]);
    centres.set(halves.centres.subarray(0, cols), parent.label * cols);
    // The first split is already on all the rows.
    const moved =
      stage.count === 1 ? halves : yield* this.descent.run(this.frame.assigner, centres);
    const { centres: found, iterations, converged } = yield* this.fillEmpty(moved);
    return { centres: found, iterations, converged };
  }

  counters(): Record<string, number> {
    return { ...this.descent.counts };
  }

  /** The costliest cluster whose rows are not all equal. Small ones, likely outliers, come last. */
  private *chooseParent({ clusters, centres }: Stage): Work<Parent | undefined> {
    const { scope, data, assigner } = this.frame;
    const isSmall = (label: number) => Number(clusters[label].size < this.settings.minSplitSize);
    const order = [...clusters.keys()]
      .filter((label) => clusters[label].cost > 0)
      .sort((a, b) => isSmall(a) - isSmall(b) || clusters[b].cost - clusters[a].cost);
    for (const label of order) {
      const release = scope.mark();
      const picks = assigner.listMembers(label);
      const selection = { picks, weights: data.weights.values };
      const points = yield* makePoints(scope, data.matrix, 'l2', selection);
      if ((yield* findDistinct(scope, points, 2)).length === 2) {
        const centre = centres.subarray(label * points.cols, (label + 1) * points.cols);
        return { ...clusters[label], label, centre, points, picks };
      }
      release();
    }
    return undefined;
  }

  /** The paper's two auxiliary problems: the best rival to the parent's centre, then both together. */
  private *split(parent: Parent): Work<Descent> {
    const { scope } = this.frame;
    const members = new Assigner(scope, parent.points);
    yield* members.assign(parent.centre);
    const capped = new Assigner(scope, parent.points, members.distances);
    const withParent = ({ centres }: { centres: Float64Array }) =>
      this.descent.run(members, concatenate(Float64Array, [parent.centre, centres]));
    let rival = { centres: parent.centre, objective: Infinity };
    for (const start of this.startsIn(parent)) {
      const found = yield* this.descent.run(capped, start);
      if (found.objective < rival.objective) rival = found;
    }
    const halves = yield* withParent(rival);
    if (!this.settings.farthestStart) return halves;
    // A few far rows can be the best rival to a fixed centre, and still the worse half of a split.
    const farthest = readRows(scope, this.frame.data.matrix, [parent.farthestRow]);
    const far = yield* this.descent.run(capped, farthest);
    const others = far.objective < rival.objective ? yield* withParent(far) : halves;
    return others.objective < halves.objective ? others : halves;
  }

  private *startsIn(parent: Parent): Generator<Float64Array> {
    const { settings } = this;
    for (let i = 0; i < settings.starts; i++) {
      yield this.sampleMean(parent, settings.sampleSize);
      yield this.distantMean(parent);
    }
    yield parent.centre;
  }

  /** The weighted mean of rows drawn with replacement. */
  private sampleMean({ points, picks }: Parent, count: number): Float64Array {
    const { scope, data } = this.frame;
    const members = picks.view();
    const weights = points.weights.view();
    const mean = new Float64Array(points.cols);
    for (let mass = 0, i = 0; i < count; i++) {
      const member = this.random.below(points.rows);
      const share = weights[member] / (mass += weights[member]);
      const row = readRows(scope, data.matrix, [members[member]]);
      for (let j = 0; j < mean.length; j++) mean[j] += share * (row[j] - mean[j]);
    }
    return mean;
  }

  /** A sample's mean at half the cluster's radius from its centre, or as near that as draws allow. */
  private distantMean(parent: Parent): Float64Array {
    for (let draws = 1; ; draws++) {
      const mean = this.sampleMean(parent, this.settings.distantSampleSize);
      const square = mean.reduce((sum, value, j) => sum + (value - parent.centre[j]) ** 2, 0);
      if (square >= parent.largest / 2 ** (draws + 1) || draws === MOST_DRAWS) return mean;
    }
  }

  /** A centre that wins no row has a zero subgradient, so it restarts at the farthest row. */
  private *fillEmpty(solution: Descent): Work<Descent> {
    const { scope, data, assigner, points } = this.frame;
    for (let tries = solution.masses.length; tries > 0; tries--) {
      const empty = solution.masses.indexOf(0);
      if (empty < 0) break;
      yield* assigner.assign(solution.centres);
      const clusters = yield* assigner.survey();
      const widest = clusters.reduce((a, b) => (b.largest > a.largest ? b : a));
      const centres = solution.centres.slice();
      centres.set(readRows(scope, data.matrix, [widest.farthestRow]), empty * points.cols);
      solution = yield* this.descent.run(assigner, centres);
    }
    return solution;
  }
}

/** Near-best k-means solutions for every number of clusters up to k, in one run. */
export const clustSplitter = /* @__PURE__ */ defineMethod(
  (data: DenseData, options: ClustSplitterOptions) => {
    const settings = checkOptions('clustSplitter', options, splitterRules());
    return planIncremental(data, settings, {
      algorithm: 'clust-splitter',
      norm: 'l2',
      *start(frame) {
        yield;
        return new Splitter(frame, settings);
      },
    });
  },
);
