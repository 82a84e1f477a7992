// Labelled pairs, readied for learning. The method's constants suit kernel values near 1 and labels of
// a few units, so others are brought there by a power of two, which changes no digit.

import { requireScale } from '../../core/data/dataset.js';
import { type DenseMatrix, copyWide, wideBlockOf } from '../../core/data/dense.js';
import { describeDense } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { FeatureSpace } from '../../core/linalg/feature-space.js';
import { requireSymmetric } from '../../core/linalg/kernel-function.js';
import { combine } from '../../core/linalg/vectors.js';
import { MANY_CORRECTIONS, bundleBytes } from '../../core/optimize/bundle.js';
import type { Block } from '../../core/runtime/block.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import { fitKernel } from '../../kmeans/kernel-geometry.js';
import { type Scorer, prepareConcordance } from './concordance.js';
import {
  type LabelledPairs,
  type Members,
  type PairData,
  SIDES,
  describeLabelled,
  readPairs,
  requireFields,
} from './input.js';
import type { SparsePklSettings } from './options.js';
import { type PairProduct, preparePairProduct, productBytes } from './vec-trick.js';

/** Labels are left as they are if the mean magnitude of those that are not 0 lies between these. */
const [LEAST_LABEL, MOST_LABEL] = [0.5, 20];
const USUAL_LABEL = 4;

/** A label over two kernel values is a coefficient, which has to stay well inside float64. */
const MOST_KERNEL_SCALE = 1e60;

export interface PairProblem {
  count: number;
  spaces: FeatureSpace[];
  members: Members[];
  /** The kernel among the training pairs, and their labels, both in the units below. */
  product: PairProduct;
  labels: Block<Float64Array>;
  /** What was taken from every label before that. */
  intercept: number;
  labelUnit: number;
  coefficientUnit: number;
  /** Whether every label is 0 or 1. */
  isBinary: boolean;
  /** The concordance index that coefficients reach on the validation pairs. */
  validate: Scorer | undefined;
}

export type PairSources = ReturnType<typeof describeProblem>;

export function describeProblem(data: PairData & LabelledPairs, validation?: LabelledPairs) {
  requireFields(data, 'data', [...SIDES, 'pairs', 'labels']);
  const objects = SIDES.map((name) => describeDense(data[name], name));
  const sets = [describeLabelled(data)];
  if (validation) {
    requireFields(validation, 'validation', ['pairs', 'labels']);
    sets.push(describeLabelled(validation, 'validation.'));
  }
  return { objects, sets };
}

const nearestPowerOfTwo = (value: number) => (value > 0 ? 2 ** Math.round(Math.log2(value)) : 1);

/** Returns the space, and the size of its kernel values among `members`. */
function* openSide(
  scope: Scope,
  matrix: DenseMatrix,
  name: string,
  { objects }: Members,
  settings: SparsePklSettings,
): Work<{ space: FeatureSpace; unit: number }> {
  const summary = yield* summarize(scope, matrix, name);
  requireScale(name, summary.largest);
  let geometry;
  if (settings.kernel === 'precomputed') {
    yield* requireSymmetric(scope, matrix, summary.largest, name);
    geometry = { kernel: undefined, origin: new Float64Array(0), wide: true };
  } else {
    const options = { ...settings, kernel: settings.kernel };
    geometry = { ...(yield* fitKernel(scope, { matrix, summary }, options)), wide: true };
  }
  const space = new FeatureSpace(scope, matrix, geometry);
  yield* space.measureDiagonal();
  const diagonal = space.diagonal.view();
  const size = objects.reduce((most, row) => Math.max(most, Math.abs(diagonal[row])), 0);
  if (size > MOST_KERNEL_SCALE || (size > 0 && size < 1 / MOST_KERNEL_SCALE)) {
    const message = `The kernel of ${name} has values of about ${size}. Scale ${name} to bring them nearer to 1.`;
    throw new CentroidalError('OUT_OF_RANGE', message);
  }
  return { space, unit: nearestPowerOfTwo(size) };
}

/** A sparse sum of kernels cannot hold a large constant. Labels of two values a unit apart become 0 and 1. */
function chooseIntercept(values: Float64Array): number {
  const least = values.reduce((a, b) => Math.min(a, b));
  if (values.every((value) => value === least || value === least + 1)) return least;
  return least + values.reduce((sum, value) => sum + (value - least) / values.length, 0);
}

function* rescaleLabels(scope: Scope, labels: DenseMatrix, center: boolean) {
  let [sum, count, isBinary] = [0, 0, true];
  const values = wideBlockOf(scope, labels).view();
  const intercept = center ? chooseIntercept(values) : 0;
  for (let i = 0; i < values.length; i++) {
    values[i] -= intercept;
    if (values[i] === 0) continue;
    sum += Math.abs(values[i]);
    count++;
    isBinary &&= values[i] === 1;
  }
  const size = count && sum / count;
  requireScale('labels', size);
  const isOrdinary = size >= LEAST_LABEL && size <= MOST_LABEL;
  const labelUnit = isOrdinary ? 1 : nearestPowerOfTwo(size / USUAL_LABEL);
  yield* combine(scope, labels, 0, [1 / labelUnit, labels]);
  return { intercept, labelUnit, isBinary };
}

/** Copies all the input before its first yield. */
export function* openProblem(
  scope: Scope,
  { objects, sets }: PairSources,
  settings: SparsePklSettings,
): Work<PairProblem> {
  const matrices = objects.map((source) => copyWide(scope, source));
  const copies = sets.map(({ pairs, labels }) => [copyWide(scope, pairs), copyWide(scope, labels)]);
  const lists: Members[][] = [];
  for (const [set, [pairs, labels]] of copies.entries()) {
    lists.push(yield* readPairs(scope, pairs, sets[set].pairs.name, objects));
    yield* summarize(scope, labels, sets[set].labels.name);
  }
  const [members, held] = lists;
  const score = held && (yield* prepareConcordance(scope, copies[1][1], sets[1].labels.name));

  const count = sets[0].pairs.rows;
  const shapesTo = (list: Members[]) =>
    list.map((outputs, side) => ({ inputs: members[side], outputs }));
  // A DCA step runs one bundle method inside another.
  const solverBytes = 2 * bundleBytes(count, MANY_CORRECTIONS) + 8 * 6 * count;
  scope.requireRoom(
    lists.reduce((sum, list) => sum + productBytes(shapesTo(list)), solverBytes),
    `Learning from ${count} pairs of ${members.map(({ sizes }) => sizes.length).join(' and ')} objects`,
    'Use the pairs of fewer objects.',
  );

  const spaces: FeatureSpace[] = [];
  let kernelUnit = 1;
  for (const [side, name] of SIDES.entries()) {
    const { space, unit } = yield* openSide(scope, matrices[side], name, members[side], settings);
    spaces.push(space);
    kernelUnit *= unit;
  }
  function* productTo(list: Members[]): Work<PairProduct> {
    const sides = [];
    for (const [side, shape] of shapesTo(list).entries()) {
      const { inputs, outputs } = shape;
      const from = yield* spaces[side].pick(inputs.objects);
      const to = outputs === inputs ? from : yield* spaces[side].pick(outputs.objects);
      sides.push({ ...shape, kernel: yield* spaces[side].compare(from, to) });
    }
    return yield* preparePairProduct(scope, sides, 1 / kernelUnit);
  }

  let validate;
  if (held) {
    const [predict, predictions] = [
      yield* productTo(held),
      scope.array(Float64Array, sets[1].pairs.rows),
    ];
    validate = function* (coefficients: Block<Float64Array>) {
      yield* predict(coefficients, predictions);
      return yield* score(predictions);
    };
  }
  const labels = copies[0][1];
  const { intercept, labelUnit, isBinary } = yield* rescaleLabels(scope, labels, settings.center);
  return {
    count,
    spaces,
    members,
    product: yield* productTo(members),
    labels: wideBlockOf(scope, labels),
    intercept,
    labelUnit,
    coefficientUnit: labelUnit / kernelUnit,
    isBinary,
    validate,
  };
}
