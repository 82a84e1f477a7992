// `piecemealPddp` and `piecemealKmeans`: their options, and the ways that their sections can arrive.

import {
  type Data,
  type Source,
  describeData,
  isSparseSource,
} from '../../core/data/either-form.js';
import { type DenseData, invalidData, isList, requireRows } from '../../core/data/input.js';
import type { CsrMatrix, SparseData } from '../../core/data/sparse-input.js';
import { type Plan, drive, driveInSlices } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import {
  type Checked,
  checkOptions,
  flag,
  invalidOption,
  oneOf,
  optional,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import { nextTurn } from '../../core/runtime/platform.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type FitOptions, fitRules } from '../../core/data/fit-options.js';
import { loadRows } from './load-rows.js';
import { type TreeOptions, treeRules } from './options.js';
import {
  type EitherPiecemealMeans,
  type EitherPiecemealResult,
  PiecemealFit,
  type PiecemealKmeansResult,
  type PiecemealResult,
} from './piecemeal-fit.js';
import { sliceRows } from './section.js';

export interface PiecemealOptions extends TreeOptions {
  /** For one matrix: the consecutive parts to cut it into. Default 5. */
  sections?: number | undefined;
  /** The centres that PDDP finds in each section. Default: k, and at least 50. */
  sectionCentres?: number | undefined;
  /** The nearest centres that stand for each row. Default: 5, and fewer than the columns. */
  centresPerRow?: number | undefined;
  /** 'nearest' replaces each row by its nearest centre alone. Default 'least-squares'. */
  approximation?: 'least-squares' | 'nearest' | undefined;
  /** Multiplies out a leaf of dense rows when that is quicker. The tree is the same. Default true. */
  rebuildSmallLeaves?: boolean | undefined;
}

export interface PiecemealKmeansOptions
  extends PiecemealOptions, Pick<FitOptions, 'maxIterations' | 'tolerance'> {}

type Stream<Section> = Iterable<Section> | AsyncIterable<Section>;

export interface PiecemealMethod<Options, Dense, Sparse, Either> {
  (data: SparseData | Iterable<SparseData>, options: Options): Sparse;
  (data: DenseData | Iterable<DenseData>, options: Options): Dense;
  (data: Data | Iterable<Data>, options: Options): Either;
  /** The same answer, returning to the event loop every few milliseconds. It can wait for sections. */
  async: {
    (data: SparseData | Stream<SparseData>, options: Options): Promise<Sparse>;
    (data: DenseData | Stream<DenseData>, options: Options): Promise<Dense>;
    (data: Data | Stream<Data>, options: Options): Promise<Either>;
  };
}

function piecemealRules() {
  return {
    ...treeRules(),
    sections: optional(wholeNumber(1)),
    sectionCentres: optional(wholeNumber(1, 8192)),
    centresPerRow: optional(wholeNumber(1, 256)),
    approximation: withDefault(oneOf(['least-squares', 'nearest'] as const), 'least-squares'),
    rebuildSmallLeaves: withDefault(flag(), true),
  };
}

type Settings = Checked<ReturnType<typeof piecemealRules>>;

/** What becomes of the compressed rows. */
type Finish<Result> = (fit: PiecemealFit, scope: Scope) => Work<Result>;

/** An array is one matrix, unless its items are matrices themselves. */
function isStream(data: unknown): data is Stream<unknown> {
  if (typeof data !== 'object' || data === null) return false;
  if (!isList(data))
    return !('data' in data) && (Symbol.iterator in data || Symbol.asyncIterator in data);
  const first = data[0];
  return isList(first)
    ? isList(first[0])
    : typeof first === 'object' && first !== null && 'data' in first;
}

function planMatrix<Result>(
  data: unknown,
  settings: Settings,
  finishing: Finish<Result>,
): Plan<Result> {
  const source = describeData(data, 'data');
  requireRows(settings.k, source.rows);
  const count = Math.min(settings.sections ?? 5, source.rows);
  // The first sections take the rows left over.
  const [size, spare] = [Math.floor(source.rows / count), source.rows % count];
  const start = (section: number) => section * size + Math.min(section, spare);
  function* work(scope: Scope): Work<Result> {
    const fit = new PiecemealFit(settings);
    const release = scope.mark();
    const rows = yield* loadRows(scope, source);
    for (let i = 0; i < count; i++) {
      const matrix = sliceRows(scope, rows.matrix, start(i), start(i + 1) - start(i));
      yield* fit.add(scope, { ...rows, matrix }, (done) => done / count);
    }
    release();
    return yield* finishing(fit, scope);
  }
  return { options: settings, work };
}

/** A plan for each section as it comes, and one for the end. */
function planStream<Result>(settings: Settings, finishing: Finish<Result>) {
  if (settings.sections !== undefined) {
    throw invalidOption('sections', 'left out when the data comes in sections', settings.sections);
  }
  const fit = new PiecemealFit(settings);
  const add = (data: unknown): Plan<void> => {
    const name = `section ${fit.sections.length}`;
    const first = fit.sections.at(0)?.centres;
    const source: Source = describeData(data, name, first?.cols);
    if (source.rows === 0) throw invalidData(`${name} has no rows.`);
    if (first && 'indptr' in first !== isSparseSource(source)) {
      throw invalidData(
        `${name} must be ${isSparseSource(source) ? 'dense' : 'sparse'}, as section 0 is.`,
      );
    }
    function* work(scope: Scope): Work {
      // How many more will come is not known.
      yield* fit.add(scope, yield* loadRows(scope, source), (done) => done / (done + 5));
    }
    return { options: settings, work };
  };
  const finish = (): Plan<Result> => {
    if (fit.sections.length === 0) throw invalidData('data has no sections.');
    return { options: settings, work: (scope) => finishing(fit, scope) };
  };
  return { add, finish };
}

function definePiecemeal<Result>(
  name: string,
  check: (options: unknown) => [Settings, Finish<Result>],
) {
  function now(data: unknown, options: unknown): Result {
    const checked = check(options);
    if (!isStream(data)) return drive(planMatrix(data, ...checked));
    if (!(Symbol.iterator in data)) {
      const message = `data is an async iterable, which only ${name}.async can wait for.`;
      throw new CentroidalError('UNSUPPORTED_INPUT', message);
    }
    const { add, finish } = planStream(...checked);
    for (const section of data) drive(add(section));
    return drive(finish());
  }
  async function inSlices(data: unknown, options: unknown): Promise<Result> {
    const checked = check(options);
    if (!isStream(data)) return driveInSlices(planMatrix(data, ...checked));
    const { add, finish } = planStream(...checked);
    for await (const section of data) {
      await driveInSlices(add(section));
      // A small section can end within its first slice.
      await nextTurn();
    }
    return driveInSlices(finish());
  }
  return Object.assign(now, { async: inSlices });
}

/** PDDP on a compressed form of the data, which is built a section at a time. */
export const piecemealPddp = /* @__PURE__ */ definePiecemeal('piecemealPddp', (options) => [
  checkOptions('piecemealPddp', options, piecemealRules()),
  (fit, scope) => fit.finishAsTree(scope),
]) as PiecemealMethod<
  PiecemealOptions,
  PiecemealResult,
  PiecemealResult<CsrMatrix, CsrMatrix>,
  EitherPiecemealResult
>;

/** k-means on the same compressed form, from the clusters of `piecemealPddp`. */
export const piecemealKmeans = /* @__PURE__ */ definePiecemeal('piecemealKmeans', (options) => {
  const { maxIterations, tolerance } = fitRules();
  const settings = checkOptions('piecemealKmeans', options, {
    ...piecemealRules(),
    maxIterations,
    tolerance,
  });
  return [settings, (fit, scope) => fit.finishAsKmeans(scope, settings)];
}) as PiecemealMethod<
  PiecemealKmeansOptions,
  PiecemealKmeansResult,
  PiecemealKmeansResult<CsrMatrix, CsrMatrix>,
  EitherPiecemealMeans
>;
