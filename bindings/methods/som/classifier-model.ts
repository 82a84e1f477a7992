// Recognition: an image's screens against the networks of each class (Mohebi 2015, Algorithm 16).

import { copyWide, storeMatrix, toRows } from '../../core/data/dense.js';
import {
  type DenseData,
  type DenseSource,
  type FlatMatrix,
  describeDense,
} from '../../core/data/input.js';
import { summarize } from '../../core/data/summary.js';
import { allocateDistances } from '../../core/distance/pairwise.js';
import { SKETCH_COLS, clearSketch, matchScreens } from '../../generated/som.js';
import { ScreenMatchTask } from '../../generated/structs.js';
import { damaged, isListOf, readField, readSizes } from '../../core/model/fields.js';
import { type Saveable, type SavedForm, makeModel } from '../../core/model/model.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { type Work, job } from '../../core/runtime/job.js';
import { checkOptions, realNumber, runRules, withDefault } from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { positiveRule, storeNeurons } from './network.js';
import {
  type Recognition,
  SKETCH_BATCH,
  Sketcher,
  recognitionRules,
  shapeRule,
} from './sketcher.js';

export interface SomPredictOptions extends RunOptions {
  /** Gives no label if half the gap between the best two classes' scores is under this. Default 0. */
  rejectBelow?: number | undefined;
}

type Prediction = number | string | null;

export interface SomClassifier extends Saveable {
  /** The different labels, sorted. */
  classes: (number | string)[];
  /** The training images in each class. */
  sizes: number[];
  /** For each class, its networks: lists of bright neurons as [column, row, luminance], from 0 to 1. */
  networks: number[][][][];
  /** Each image's label, or null if it is rejected or has nothing bright. */
  predict: Method<[images: DenseData, options?: SomPredictOptions], Prediction[]>;
  /** Each image's score for each class. Lower is better; Infinity if there is nothing to compare. */
  transform: Method<[images: DenseData, options?: RunOptions], FlatMatrix>;
}

export interface Trained extends Pick<SomClassifier, 'classes' | 'sizes'> {
  /** For each class, the row-major neurons of each network. */
  networks: Float64Array[][];
  settings: Recognition;
}

function* scoreImages(
  scope: Scope,
  source: DenseSource,
  { networks, settings }: Trained,
): Work<FlatMatrix> {
  const images = copyWide(scope, source);
  yield* summarize(scope, images, source.name);
  const classes = networks.length;
  const result = allocateDistances(source.rows, classes);
  const [addresses, starts]: number[][] = [[], [0]];
  let neurons = 0;
  for (const group of networks) {
    for (const values of group) {
      addresses.push(storeNeurons(scope, storeMatrix(scope, values, SKETCH_COLS)).address);
      neurons += values.length / SKETCH_COLS;
    }
    starts.push(addresses.length);
    yield;
  }

  const { screenBeta, screenRounds } = settings;
  const sketcher = new Sketcher(scope, images, settings, Math.max(...screenRounds));
  const screenCount = screenBeta.length * screenRounds.length;
  const batch = Math.min(Math.floor(SKETCH_BATCH / screenCount), source.rows);
  const openScreens = () =>
    screenBeta.flatMap((beta) => screenRounds.map((rounds) => sketcher.open(beta, rounds)));
  const screens = Array.from({ length: batch }, openScreens).flat();
  const scores = scope.array(Float64Array, batch * classes);
  const task = scope.struct(ScreenMatchTask, {
    screens: scope.arrayOf(
      Uint32Array,
      screens.map(({ fields }) => fields.bright.address),
    ),
    screenCount,
    networks: scope.arrayOf(Uint32Array, addresses),
    starts: scope.arrayOf(Int32Array, starts),
    classes,
    twoSided: settings.score !== 'one-sided',
    scores,
  });
  for (let first = 0; first < source.rows; first += batch) {
    const count = Math.min(batch, source.rows - first);
    const used = screens.slice(0, count * screenCount);
    used.forEach((screen, i) => {
      scope.call(clearSketch, screen);
      screen.set('image', first + Math.floor(i / screenCount));
    });
    yield sketcher.learning(used);
    const bright = used.reduce((sum, { fields }) => sum + fields.bright.read('count'), 0);
    yield job(matchScreens, task, count * classes, (8 * bright * neurons) / (count * classes));
    result.data.set(scores.part(0, count * classes).view(), first * classes);
    scope.report('matching', 0, (first + count) / source.rows);
  }
  scope.report('done', 0, 1);
  return result;
}

/** Equations 8.3 and 8.5. */
function chooseClasses(
  { data, rows, cols }: FlatMatrix,
  { classes }: Trained,
  rejectBelow: number,
): Prediction[] {
  return Array.from({ length: rows }, (_, row) => {
    let label: Prediction = null;
    let [best, second] = [Infinity, Infinity];
    for (let c = 0; c < cols; c++) {
      const score = data[row * cols + c];
      if (score < best) [label, best, second] = [classes[c], score, best];
      else second = Math.min(second, score);
    }
    return (second - best) / 2 < rejectBelow ? null : label;
  });
}

export function classifierModel(trained: Trained): SomClassifier {
  const [height, width] = trained.settings.shape;
  const predict = defineMethod((data: DenseData, given?: SomPredictOptions) => {
    const options = checkOptions('predict', given, {
      rejectBelow: withDefault(realNumber(0), 0),
      ...runRules(),
    });
    const source = describeDense(data, 'images', height * width);
    function* work(scope: Scope): Work<Prediction[]> {
      const scores = yield* scoreImages(scope, source, trained);
      return chooseClasses(scores, trained, options.rejectBelow);
    }
    return { options, work };
  });
  const transform = defineMethod((data: DenseData, given?: RunOptions) => {
    const options = checkOptions('transform', given, runRules());
    const source = describeDense(data, 'images', height * width);
    return { options, work: (scope: Scope) => scoreImages(scope, source, trained) };
  });
  const fields = () => ({
    classes: [...trained.classes],
    sizes: [...trained.sizes],
    networks: trained.networks.map((group) => group.map((values) => toRows(values, SKETCH_COLS))),
  });
  return makeModel(fields(), { predict, transform }, () => ({
    type: 'recursive-som-classifier',
    ...fields(),
    settings: trained.settings,
  }));
}

export function readClassifier(saved: SavedForm): SomClassifier {
  const isEach = (value: unknown, accepts: (item: unknown) => boolean) =>
    Array.isArray(value) && value.every(accepts);
  const isLabel = (value: unknown) => typeof value === 'string' || Number.isFinite(value);
  const classes = readField<Trained['classes']>(
    saved,
    'classes',
    'one or more numbers or strings',
    (value) => isEach(value, isLabel) && (value as unknown[]).length > 0,
  );
  const count = classes.length;
  const sizes = readSizes(saved, count);
  const isNetwork = (value: unknown) =>
    isEach(value, (neuron) => isListOf(neuron, SKETCH_COLS, Number.isFinite));
  const networks = readField<number[][][][]>(
    saved,
    'networks',
    `lists of neurons for each of ${count} classes`,
    (value) => isListOf(value, count, (group) => isEach(group, isNetwork)),
  );
  let settings;
  try {
    settings = checkOptions('the classifier', saved.settings, {
      ...recognitionRules(),
      shape: shapeRule(),
      white: positiveRule(),
    });
  } catch (error) {
    throw damaged('its settings are not valid', error);
  }
  const values = networks.map((group) => group.map((neurons) => Float64Array.from(neurons.flat())));
  return classifierModel({ classes, sizes, networks: values, settings });
}
