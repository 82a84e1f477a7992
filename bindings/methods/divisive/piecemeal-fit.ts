// Piecemeal PDDP (Littau and Boley, 2003): compress each section, then run PDDP on the product of the
// factors. It holds no Wasm memory of its own, so each step can run in a scope of its own.

import { concatenating } from '../../core/data/concatenate.js';
import { storeMatrix } from '../../core/data/dense.js';
import { type FlatMatrix, requireRows } from '../../core/data/input.js';
import { compactColumns } from '../../core/data/sparse-columns.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { copySparse } from '../../core/data/sparse.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { listByLabel } from '../../core/data/groups.js';
import { runLloyd, stopRule } from '../../kmeans/lloyd.js';
import {
  type CentroidModel,
  type Clustering,
  type Stats,
  centroidModel,
  sparseCentroidModel,
} from '../../core/model/centroid-model.js';
import { warnIf, warnOfFit } from '../../core/model/warnings.js';
import { sumValues } from '../../generated/core.js';
import { factoredLeaf } from './factored-leaf.js';
import { FactoredMeans } from './factored-means.js';
import { type LeafRule, emptyTally, growTree } from './grow.js';
import type { LoadedRows } from './load-rows.js';
import { allRows, isSparseMatrix } from './members.js';
import { type DivisiveResult, modelOfTree } from './model.js';
import { type Representation, joinSections } from './representation.js';
import { rootLeaf } from './row-leaf.js';
import { type Section, compressSection } from './section.js';
import { stackSparse } from './tree.js';

/** The shares of the progress that end with the sections, and with the tree if k-means follows. */
const COMPRESSING = 0.8;
const GROWN = 0.9;

/** Scatters are differences of the rows' squares, so one under this share of those has few right digits. */
const LEAST_SCATTER_SHARE = 1e-13;

export interface PiecemealSettings {
  k: number;
  select: LeafRule;
  seed: number;
  sectionCentres: number | undefined;
  centresPerRow: number | undefined;
  approximation: 'least-squares' | 'nearest';
  rebuildSmallLeaves: boolean;
}

export type PiecemealResult<
  Centroids = number[][],
  Centres = FlatMatrix,
> = DivisiveResult<Centroids> & { representation: Representation<Centres> };
export type EitherPiecemealResult = PiecemealResult<number[][] | CsrMatrix, FlatMatrix | CsrMatrix>;

export type PiecemealKmeansResult<
  Centroids = number[][],
  Centres = FlatMatrix,
> = CentroidModel<Centroids> & Clustering & { representation: Representation<Centres> };
export type EitherPiecemealMeans = PiecemealKmeansResult<
  number[][] | CsrMatrix,
  FlatMatrix | CsrMatrix
>;

export class PiecemealFit {
  readonly sections: Section[] = [];
  private readonly tally = emptyTally();
  private splits = 0;
  private threads = 1;

  constructor(private readonly settings: PiecemealSettings) {}

  /** `share` gives the part of all sections that so many of them are. */
  *add(scope: Scope, rows: LoadedRows, share: (sections: number) => number): Work {
    const { settings, sections, tally } = this;
    const leastSquares = settings.approximation === 'least-squares';
    const terms = settings.centresPerRow ?? Math.max(Math.min(5, rows.cols - 1), 1);
    const report = (_splits: number, fraction: number) =>
      scope.report('compressing', sections.length, COMPRESSING * share(sections.length + fraction));
    report(0, 0);
    const section = yield* compressSection(scope, rows, {
      k: settings.sectionCentres ?? Math.max(settings.k, 50),
      select: settings.select,
      seed: settings.seed,
      tally,
      report,
      terms: leastSquares ? terms : 1,
      leastSquares,
      origin: sections[0]?.origin,
    });
    sections.push(section);
    this.splits += section.centres.rows - 1;
    tally.distances += section.squares.length * section.centres.rows;
    this.threads = Math.max(this.threads, scope.threadsUsed);
  }

  *finishAsTree(scope: Scope): Work<EitherPiecemealResult> {
    const { grown, form, representation, warnings } = yield* this.grow(scope, 0.99);
    const model = yield* modelOfTree(grown, form, this.settings.k, this.tally.converged);
    scope.report('done', model.iterations, 1);
    const stats = this.statsOf(scope, 'piecemeal-pddp');
    return Object.assign(model, {
      labels: grown.labels,
      stats,
      warnings: [...warnings, ...warnOfFit(model)],
      representation,
    });
  }

  /** Lloyd's loop on the factors, from the leaves of the tree. */
  *finishAsKmeans(
    scope: Scope,
    limits: { maxIterations: number; tolerance: number },
  ): Work<EitherPiecemealMeans> {
    const { k } = this.settings;
    const { grown, form, representation, factored, warnings } = yield* this.grow(scope, GROWN);
    const { cols, columns } = form;
    const [{ size, inertia: scatter }] = grown.nodes;
    const data = { cols, weights: { total: size }, summary: { variance: scatter / size / cols } };
    const means = new FactoredMeans(scope, factored, grown.labels, k);
    yield* means.start();
    const { iterations, converged } = yield* runLloyd(
      means,
      stopRule(data, { k, ...limits }),
      (iteration, fraction) =>
        scope.report('iterating', iteration, GROWN + (0.99 - GROWN) * fraction),
    );
    this.tally.distances += size * k * (iterations + 1);
    const labels = means.labels.load();
    const sizes = listByLabel(labels, k).map(({ length }) => length);
    const fit = { sizes, inertia: yield* means.measureInertia(), iterations, converged };
    const centres = yield* means.readCentres();
    const width = centres.length / k;
    const vectors = sizes.map((_, c) => ({ values: centres.subarray(c * width, (c + 1) * width) }));
    const model = columns
      ? sparseCentroidModel('sparse-kmeans', yield* stackSparse(vectors, form), fit)
      : centroidModel('kmeans', centres, cols, fit);
    scope.report('done', iterations, 1);
    const stats = this.statsOf(scope, 'piecemeal-kmeans');
    return Object.assign(model, {
      labels,
      stats,
      warnings: [...warnings, ...warnOfFit(model)],
      representation,
    });
  }

  private statsOf(scope: Scope, algorithm: string): Stats {
    const { distances, products } = this.tally;
    return { algorithm, threads: Math.max(this.threads, scope.threadsUsed), distances, products };
  }

  /** PDDP on the product of the factors. The progress rises to `end`. */
  private *grow(scope: Scope, end: number) {
    const { sections, tally } = this;
    const { k, select, seed, rebuildSmallLeaves } = this.settings;
    const rows = sections.reduce((sum, { squares }) => sum + squares.length, 0);
    requireRows(k, rows);
    const entries = sections.reduce((sum, { indices }) => sum + indices.length, 0);
    const values = sections.reduce((sum, { centres }) => sum + centres.data.length, 0);
    scope.requireRoom(
      16 * entries + 8 * values + 25 * rows,
      `The low-memory form of ${rows} rows`,
      'Use fewer centres per row, or per section.',
    );
    const { origin } = sections[0];
    const squares = scope.arrayOf(
      Float64Array,
      yield* concatenating(
        Float64Array,
        sections.map((section) => section.squares),
      ),
    );
    const finest = sections.reduce((sum, { scatter }) => sum + scatter, 0);
    const isLost =
      finest > 0 && finest < LEAST_SCATTER_SHARE * scope.call(sumValues, squares, rows);
    const lost = () =>
      'Some values are so large that the compressed rows lose the differences among the others. Remove outliers and offsets, or use divisiveClustering.';
    const warnings = warnIf(isLost, 'POOR_FIT', lost);
    const representation = yield* joinSections(sections.splice(0));
    const { centres, coefficients } = representation;
    const matrix =
      'indptr' in centres
        ? copySparse(scope, { name: 'centres', ...centres })
        : storeMatrix(scope, centres.data, centres.cols);
    const columns = isSparseMatrix(matrix) ? yield* compactColumns(scope, [matrix]) : undefined;
    const factors = {
      centres: allRows(scope, matrix),
      squares,
      origin: origin
        ? scope.arrayOf(Float64Array, origin)
        : scope.zeroed(Float64Array, matrix.fields.cols),
      rebuilds: rebuildSmallLeaves && !columns,
      expectedProducts: () => tally.products / Math.max(this.splits, 1),
    };
    const mixes = copySparse(scope, { name: 'coefficients', ...coefficients }, true);
    yield;
    const root = yield* factoredLeaf(scope, factors, yield* rootLeaf(scope, mixes));
    const report = (splits: number, fraction: number) => {
      this.splits++;
      scope.report('splitting', splits, COMPRESSING + (end - COMPRESSING) * fraction);
    };
    const grown = yield* growTree(scope, root, { k, select, seed, tally, report });
    const factored = { mixes, basis: matrix, squares, origin: factors.origin };
    return { grown, form: { cols: centres.cols, columns }, representation, factored, warnings };
  }
}
