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
import { factoredLeaf } from './factored-leaf.js';
import { type LeafRule, emptyTally, growTree } from './grow.js';
import type { LoadedRows } from './load-rows.js';
import { allRows, isSparseMatrix } from './members.js';
import { type DivisiveResult, modelOfTree } from './model.js';
import { type Representation, joinSections } from './representation.js';
import { rowLeaf } from './row-leaf.js';
import { type Section, compressSection } from './section.js';

/** The share of the progress that goes to the sections. */
const COMPRESSING = 0.8;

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

  *finish(scope: Scope): Work<EitherPiecemealResult> {
    const { sections, tally } = this;
    const { k, select, seed, rebuildSmallLeaves } = this.settings;
    const rows = sections.reduce((sum, { squares }) => sum + squares.length, 0);
    requireRows(k, rows);
    const entries = sections.reduce((sum, { indices }) => sum + indices.length, 0);
    const values = sections.reduce((sum, { centres }) => sum + centres.data.length, 0);
    scope.requireRoom(
      12 * entries + 8 * values + 25 * rows,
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
    const mixes = allRows(
      scope,
      copySparse(scope, { name: 'coefficients', ...coefficients }, true),
    );
    yield;
    const root = yield* factoredLeaf(scope, factors, yield* rowLeaf(scope, mixes));
    const report = (splits: number, fraction: number) => {
      this.splits++;
      scope.report('splitting', splits, COMPRESSING + (0.99 - COMPRESSING) * fraction);
    };
    const grown = yield* growTree(scope, root, { k, select, seed, tally, report });
    const { converged, distances, products } = tally;
    const model = yield* modelOfTree(grown, { cols: centres.cols, columns }, k, converged);
    scope.report('done', model.iterations, 1);
    const threads = Math.max(this.threads, scope.threadsUsed);
    const stats = { algorithm: 'piecemeal-pddp', threads, distances, products };
    return Object.assign(model, { labels: grown.labels, stats, representation });
  }
}
