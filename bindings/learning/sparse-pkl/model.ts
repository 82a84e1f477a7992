// A model of labelled pairs: how it predicts for new ones, and its saved form.

import { copyWide, storeMatrix, toRows } from '../../core/data/dense.js';
import { describeDense, isCount } from '../../core/data/input.js';
import { copyRows } from '../../core/data/rows.js';
import { summarize } from '../../core/data/summary.js';
import {
  damaged,
  readCount,
  readField,
  readFlag,
  readIndices,
  readMatrix,
  readNumbers,
} from '../../core/model/fields.js';
import { readKernel } from '../../core/model/kernel-fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { FeatureSpace, type Geometry } from '../../core/linalg/feature-space.js';
import { kernelOverflow } from '../../core/linalg/kernel-function.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import { checkOptions, runRules } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import {
  type Members,
  type PairData,
  SIDES,
  membersOf,
  readPairs,
  requireFields,
} from './input.js';
import { preparePairProduct, productBytes } from './vec-trick.js';

export interface PairwiseSummary {
  /** Whether `nonZeros` is within the share that was asked for. */
  feasible: boolean;
  /** The solver's steps, over all rounds. */
  iterations: number;
  /** Whether the solver came to rest, and with a feasible result, before the rounds ran out. */
  converged: boolean;
}

export interface PairwiseModel extends PairwiseSummary, Saveable {
  /** What every prediction starts from. */
  intercept: number;
  /** The training pairs that the model uses. */
  nonZeros: number;
  /** @deprecated Use `nonZeros`. */
  nonzeros: number;
  /** For a precomputed kernel, an object's row holds its kernel values with all those of the fit. */
  predict: Method<[data: PairData, options?: RunOptions], Float64Array>;
}

/** One member of each pair whose coefficient is not 0. */
export interface Support {
  geometry: Geometry;
  cols: number;
  members: Members;
  /** The features of `members.objects`, unless the kernel is precomputed. */
  rows: Float64Array | undefined;
}

function* compareWithSupport(space: FeatureSpace, { members, rows, cols }: Support, to: Members) {
  const known = rows
    ? yield* space.prepare(storeMatrix(space.scope, rows, cols))
    : yield* space.pick(members.objects);
  const kernel = yield* space.compare(known, yield* space.pick(to.objects));
  return { kernel, inputs: members, outputs: to };
}

function definePredict(supports: Support[], coefficients: Float64Array, intercept: number) {
  return defineMethod((data: PairData, given?: RunOptions) => {
    const options = checkOptions('predict', given, runRules());
    requireFields(data, 'data', [...SIDES, 'pairs']);
    const objects = SIDES.map((name, side) => describeDense(data[name], name, supports[side].cols));
    const source = describeDense(data.pairs, 'pairs', 2);
    function* work(scope: Scope): Work<Float64Array> {
      const [pairs, ...matrices] = [source, ...objects].map((each) => copyWide(scope, each));
      const members = yield* readPairs(scope, pairs, source.name, objects);
      for (const [side, name] of SIDES.entries()) {
        if (objects[side].rows > 0) yield* summarize(scope, matrices[side], name);
      }
      const out = scope.zeroed(Float64Array, source.rows);
      if (source.rows > 0 && coefficients.length > 0) {
        const shapes = members.map((outputs, side) => ({
          inputs: supports[side].members,
          outputs,
        }));
        scope.requireRoom(productBytes(shapes), 'The kernels of these pairs', 'Predict in parts.');
        const sides = [];
        for (const [side, support] of supports.entries()) {
          const space = new FeatureSpace(scope, matrices[side], support.geometry);
          sides.push(yield* compareWithSupport(space, support, members[side]));
        }
        const product = yield* preparePairProduct(scope, sides);
        yield* product(scope.arrayOf(Float64Array, coefficients), out);
      }
      const predictions = out.load().map((value) => value + intercept);
      if (!predictions.every(Number.isFinite)) throw kernelOverflow();
      scope.report('done', 0, 1);
      return predictions;
    }
    return { options, work };
  });
}

function saveSupport({ geometry, cols, members: { codes, objects }, rows }: Support) {
  return {
    ...(geometry.kernel ?? { kernel: 'precomputed' }),
    cols,
    origin: Array.from(geometry.origin),
    rows: rows && toRows(rows, cols),
    // Each names one of `rows`, or a column of a precomputed kernel.
    members: Array.from(codes, (code) => (rows ? code : objects[code])),
  };
}

export function pairwiseModel(
  supports: Support[],
  coefficients: Float64Array,
  intercept: number,
  summary: PairwiseSummary,
): PairwiseModel {
  const nonZeros = coefficients.length;
  const fields = { intercept, nonZeros, nonzeros: nonZeros, ...summary };
  return makeModel(fields, { predict: definePredict(supports, coefficients, intercept) }, () => ({
    // A type of its own, which a release that would ignore the intercept refuses.
    ...(intercept ? { type: 'centred-sparse-pkl', intercept } : { type: 'sparse-pkl' }),
    ...summary,
    coefficients: Array.from(coefficients),
    left: saveSupport(supports[0]),
    right: saveSupport(supports[1]),
  }));
}

function readSupport(model: SavedForm, name: string, count: number): Support {
  const isObject = (value: unknown) => typeof value === 'object' && value !== null;
  const saved = { ...readField<object>(model, name, 'an object', isObject), type: model.type };
  const isWidth = (value: unknown) => isCount(value) && value > 0 && value < 2 ** 31;
  const cols = readField<number>(saved, 'cols', 'a count above 0', isWidth);
  const kernel = (saved as SavedForm).kernel === 'precomputed' ? undefined : readKernel(saved);
  const size = kernel ? cols : 0;
  const origin = readNumbers(saved, 'origin', size);
  const [values, width] =
    kernel && count > 0 ? readMatrix(saved, 'rows') : [new Float64Array(0), cols];
  if (width !== cols) throw damaged(`${name}.rows must have ${cols} columns`);
  const limit = kernel ? values.length / cols : cols;
  const members = membersOf(readIndices(saved, 'members', count, limit));
  const rows = kernel && copyRows(values, cols, members.objects);
  return {
    geometry: { kernel, origin, wide: true },
    cols,
    members,
    rows,
  };
}

export function readPairwiseModel(saved: SavedForm): PairwiseModel {
  const coefficients = readField<number[]>(
    saved,
    'coefficients',
    'finite numbers',
    (value) => Array.isArray(value) && value.every(Number.isFinite),
  );
  return pairwiseModel(
    SIDES.map((name) => readSupport(saved, name, coefficients.length)),
    Float64Array.from(coefficients),
    saved.type === 'sparse-pkl'
      ? 0
      : readField(saved, 'intercept', 'a finite number', Number.isFinite),
    {
      feasible: readFlag(saved, 'feasible'),
      iterations: readCount(saved, 'iterations'),
      converged: readFlag(saved, 'converged'),
    },
  );
}
