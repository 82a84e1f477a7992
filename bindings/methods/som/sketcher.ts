// Modified SOMs of many small images at once, one to a thread.

import { type DenseMatrix, allocateMatrix } from '../../core/data/dense.js';
import { isCount } from '../../core/data/input.js';
import { SKETCH_COLS, sketchImages } from '../../generated/som.js';
import { ImageSketch, ImageSketchTask } from '../../generated/structs.js';
import { isListOf } from '../../core/model/fields.js';
import type { Block } from '../../core/runtime/block.js';
import { type Job, job } from '../../core/runtime/job.js';
import {
  type Checked,
  type Rule,
  flag,
  oneOf,
  realNumber,
  rule,
  wholeNumber,
  withDefault,
} from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import {
  betaRule,
  choices,
  familyRates,
  familyRules,
  makeFamilies,
  makeSearch,
  roundsRule,
  spreadRule,
} from './families.js';
import { allocateNeurons, falloffAt, trainingRules } from './network.js';

export type Sketch = Struct<ImageSketch>;

/** The sketches in one job: enough for every thread, and little memory. */
export const SKETCH_BATCH = 64;

const MOST_SCREEN_CHOICES = 8;
const MOST_IMAGE_SIDE = 1024;

/** The score 'outline' does best on many small families. The others keep the thesis's screens. */
export const OUTLINE_DEFAULTS = {
  beta: 0.01,
  rounds: 10,
  children: 1,
  screenBeta: [0.01],
  screenRounds: [10],
};
export const THESIS_DEFAULTS = {
  beta: 0.1,
  rounds: 5,
  children: 9,
  screenBeta: [0.01, 0.16, 0.31],
  screenRounds: [5, 6],
};

/** The options that a classifier needs again to predict, and so saves. */
export function recognitionRules(usual = OUTLINE_DEFAULTS) {
  return {
    screenBeta: withDefault(choices(betaRule(), MOST_SCREEN_CHOICES), usual.screenBeta),
    screenRounds: withDefault(choices(roundsRule(), MOST_SCREEN_CHOICES), usual.screenRounds),
    score: withDefault(oneOf(['outline', 'one-sided', 'two-sided'] as const), 'outline'),
    minLuminance: withDefault(realNumber(0, 1), 0.5),
    dropBackground: withDefault(flag(), true),
    spread: withDefault(spreadRule(), 1.5),
    ...familyRules(usual.children),
    ...trainingRules(),
    maxIterations: withDefault(wholeNumber(0, 100), 5),
  };
}

export function shapeRule(): Rule<[height: number, width: number]> {
  const isSide = (side: unknown) => isCount(side) && side >= 1 && side <= MOST_IMAGE_SIDE;
  return rule(`[height, width], each from 1 to ${MOST_IMAGE_SIDE}`, (value) =>
    isListOf(value, 2, isSide),
  );
}

export interface Recognition extends Checked<ReturnType<typeof recognitionRules>> {
  shape: [height: number, width: number];
  white: number;
}

export class Sketcher {
  private readonly task: Struct<ImageSketchTask>;
  private readonly addresses: Block<Uint32Array>;
  private readonly parents: number;

  /** Every sketch gets room for `mostRounds`. */
  constructor(
    private readonly scope: Scope,
    private readonly images: DenseMatrix,
    private readonly settings: Recognition,
    mostRounds: number,
  ) {
    const {
      shape,
      white,
      dropBackground,
      minLuminance,
      spread,
      linkLimit,
      maxIterations: epochs,
    } = settings;
    const rates = Array.from({ length: epochs }, (_, i) => [
      ...familyRates(settings, falloffAt(settings, i + 1, epochs)),
    ]);
    this.parents = 2 ** mostRounds;
    this.addresses = scope.array(Uint32Array, SKETCH_BATCH);
    this.task = scope.struct(ImageSketchTask, {
      images,
      width: shape[1],
      white,
      dropBackground,
      minLuminance,
      whitens: settings.score === 'outline',
      spread,
      linkLimit,
      epochs,
      rates: scope.arrayOf(Float64Array, rates.flat()),
      rateCount: rates[0]?.length ?? 0,
      sketches: this.addresses,
    });
  }

  private get mostNeurons(): number {
    return this.parents * (this.settings.children + 1);
  }

  /** A sketch that has seen no image. */
  open(beta: number, rounds: number): Sketch {
    const { scope, mostNeurons } = this;
    const points = allocateMatrix(scope, this.images.fields.cols + mostNeurons, SKETCH_COLS);
    return scope.struct(ImageSketch, {
      image: 0,
      network: makeFamilies(scope, points, this.parents, this.settings),
      search: makeSearch(scope, points, { beta, mergeFactor: beta, rounds }),
      bright: allocateNeurons(scope, mostNeurons, SKETCH_COLS),
    });
  }

  /** Shows each of up to `SKETCH_BATCH` sketches its `image`. */
  learning(sketches: Sketch[]): Job {
    const { task } = this;
    this.addresses.view().set(sketches.map(({ address }) => address));
    const cost = 4 * this.images.fields.cols * (task.fields.epochs + 1) * (this.mostNeurons + 100);
    return job(sketchImages, task, sketches.length, cost);
  }
}
