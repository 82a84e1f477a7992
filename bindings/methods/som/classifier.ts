// The convolutional recursive MSOM classifier (Mohebi, "Nonsmooth optimization models and algorithms
// for data clustering and visualization", 2015, Algorithms 14 and 15).

import { copyWide } from '../../core/data/dense.js';
import { type DenseData, describeDense, isCount } from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { clearSketch } from '../../generated/som.js';
import { type Labels, type Partition, sortLabels } from '../../kmeans/labels.js';
import { isListOf } from '../../core/model/fields.js';
import { defineMethod } from '../../core/runtime/driver.js';
import type { Work } from '../../core/runtime/job.js';
import {
  anyObject,
  checkOptions,
  formerly,
  invalidOption,
  optional,
  rule,
  runRules,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { type SomClassifier, classifierModel } from './classifier-model.js';
import { type FamilyOptions, betaRule, roundsRule } from './families.js';
import { type TrainingOptions, positiveRule, readNeurons } from './network.js';
import {
  OUTLINE_DEFAULTS,
  SKETCH_BATCH,
  type Sketch,
  Sketcher,
  THESIS_DEFAULTS,
  recognitionRules,
  shapeRule,
} from './sketcher.js';

export interface SomClassifierOptions extends TrainingOptions, FamilyOptions {
  /** The class of each image. */
  labels: Labels;
  /** Default: square. */
  shape?: readonly [height: number, width: number] | undefined;
  /** The value of a white pixel; 0 is black. Default: the largest in the training images. */
  white?: number | undefined;
  /** The most networks in each class, or a list in the order of the sorted classes. Default 40. */
  networksPerClass?: number | readonly number[] | undefined;
  /** As in `modifiedSom`, for training. Default 0.01 and 10; with another score, 0.1 and 5. */
  beta?: number | undefined;
  maxRounds?: number | undefined;
  /** @deprecated Use `maxRounds`. */
  rounds?: number | undefined;
  /**
   * An unknown image gets a screen for each pair of these. Default 0.01 and 10; with another score,
   * [0.01, 0.16, 0.31] and [5, 6].
   */
  screenBeta?: number | readonly number[] | undefined;
  screenRounds?: number | readonly number[] | undefined;
  /** The epochs of each network, up to 100. Default 5. */
  maxIterations?: number | undefined;
  /** Darker neurons are dropped, on a scale from 0 to 1. Default 0.5. */
  minLuminance?: number | undefined;
  /** Leave out black pixels, which the thesis keeps. Default true. */
  dropBackground?: boolean | undefined;
  /**
   * 'one-sided': the thesis's sum of distances from screen to network. 'two-sided': the means both
   * ways. 'outline' (default): the same, on the neurons' places alone.
   */
  score?: 'outline' | 'one-sided' | 'two-sided' | undefined;
}

const isPositiveCount = (value: unknown) => isCount(value) && value > 0;

function classifierRules(score: unknown = 'outline') {
  const usual = score === 'outline' ? OUTLINE_DEFAULTS : THESIS_DEFAULTS;
  return {
    labels: anyObject<Labels>('an array with the class of each image'),
    shape: optional(shapeRule()),
    white: optional(positiveRule()),
    networksPerClass: withDefault(
      rule<number | number[]>('a positive whole number, or a list of them', (value) =>
        [value].flat().every(isPositiveCount),
      ),
      40,
    ),
    beta: withDefault(betaRule(), usual.beta),
    maxRounds: formerly('rounds', withDefault(roundsRule(), usual.rounds)),
    ...recognitionRules(usual),
    ...runRules(),
  };
}

function shapeOf(given: [number, number] | undefined, pixels: number): [number, number] {
  const side = Math.round(Math.sqrt(pixels));
  const [height, width] = given ?? [side, side];
  if (height * width === pixels) return shapeRule()([height, width], 'shape');
  throw invalidOption('shape', `the [height, width] of ${pixels} pixels`, given);
}

/** Deals the images of each class out in turn to its networks. */
function dealImages({ codes, sizes }: Partition, wanted: number | number[]): number[][][] {
  const counts = Array.isArray(wanted) ? wanted : sizes.map(() => wanted);
  if (!isListOf(counts, sizes.length, isPositiveCount)) {
    throw invalidOption('networksPerClass', `a number for each of ${sizes.length} classes`, wanted);
  }
  const sequences = sizes.map((): number[][] => []);
  const dealt = sizes.map(() => 0);
  codes.forEach((code, image) =>
    (sequences[code][dealt[code]++ % counts[code]] ??= []).push(image),
  );
  return sequences;
}

/** The bright neurons of the recursive MSOM of each sequence of images. */
function* learnSequences(
  scope: Scope,
  sketcher: Sketcher,
  open: () => Sketch,
  sequences: number[][],
): Work<Float64Array[]> {
  const sketches = sequences.slice(0, SKETCH_BATCH).map(open);
  const total = sequences.reduce((sum, { length }) => sum + length, 0);
  const networks = [];
  for (let first = 0, done = 0; first < sequences.length; first += SKETCH_BATCH) {
    const batch = sequences.slice(first, first + SKETCH_BATCH);
    for (const sketch of sketches) scope.call(clearSketch, sketch);
    for (let step = 0; batch.some(({ length }) => step < length); step++) {
      const active = [...batch.keys()].filter((i) => step < batch[i].length);
      for (const i of active) sketches[i].set('image', batch[i][step]);
      yield sketcher.learning(active.map((i) => sketches[i]));
      scope.report('training', step + 1, (done += active.length) / total);
    }
    networks.push(...batch.map((_, i) => readNeurons(scope, sketches[i].fields.bright)));
  }
  return networks;
}

/** Experimental: labels small grey images by matching point sets. It is less accurate than its paper. */
export const recursiveSomClassifier = /* @__PURE__ */ defineMethod(
  (data: DenseData, given: SomClassifierOptions) => {
    const { labels, networksPerClass, beta, maxRounds, threads, onProgress, signal, ...options } =
      checkOptions('recursiveSomClassifier', given, classifierRules(given?.score));
    const source = describeDense(data, 'images');
    const shape = shapeOf(options.shape, source.cols);
    const partition = sortLabels(labels, source.rows);
    const sequences = dealImages(partition, networksPerClass);
    function* work(scope: Scope): Work<SomClassifier> {
      const images = copyWide(scope, source);
      const { largest } = yield* summarize(scope, images, source.name);
      const settings = { ...options, shape, white: options.white ?? (largest || 1) };
      const sketcher = new Sketcher(scope, images, settings, maxRounds);
      const all = yield* learnSequences(
        scope,
        sketcher,
        () => sketcher.open(beta, maxRounds),
        sequences.flat(),
      );
      const networks = sequences.map(({ length }) => all.splice(0, length));
      const classes = partition.groups.map((label) =>
        typeof label === 'string' ? label : Number(label),
      );
      scope.report('done', 0, 1);
      return classifierModel({ classes, sizes: partition.sizes, networks, settings });
    }
    return { options: { threads, onProgress, signal }, work };
  },
);
