// Some rows of W, the factor of DSPGD's estimate of the kernel matrix: R = W W^T. In round t,
//   W = [features, kept],  features = sqrt(2 / (t D)) cos(w . x + b),  kept = (the last W) * mix.
// A mix holds the last round's eigenvectors, scaled. Each row of W depends on one row of data, so the
// same mixes take a client through a fit, rebuild what it lost, and embed new rows.

import {
  type DenseMatrix,
  allocateMatrix,
  blockOf,
  storeMatrix,
  valuesOf,
} from '../../core/data/dense.js';
import { fillFeatures, multiplyGram, scaleFeatureRows } from '../../generated/federated.js';
import { FeatureRowsTask, FeaturesTask, GramTask } from '../../generated/structs.js';
import { multiply, wholeDepthProduct } from '../../core/linalg/product.js';
import { Random } from '../../core/linalg/random.js';
import { rowRange } from '../../core/linalg/vectors.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';

export const MOST_FEATURES = 2 ** 16;
export const MOST_ROUNDS = 10_000;
export const MOST_SEED = 2 ** 52;
/** No value in a mix exceeds the root of the number of rounds. */
export const MOST_MIX = 1000;

/** Each chunk of a product leaves a result, so their number is limited. */
const MOST_CHUNKS = 512;
const DRAWS_AT_A_TIME = 16384;

/** All that decides the embedding of a row. */
export interface History {
  mean: Float64Array;
  gamma: number;
  /** D, the number that each round draws. */
  features: number;
  seed: number;
  /** One for each round that is over: row-major, with a row for each column of its W. */
  mixes: Float64Array[];
}

/** The columns that are kept after these mixes. NaN if they do not fit together. */
export function countKept({ features, mixes }: Pick<History, 'features' | 'mixes'>, kept = 0) {
  for (const { length } of mixes) {
    kept = length % (features + kept) === 0 ? length / (features + kept) : NaN;
  }
  return kept;
}

/** out = scale * cos(2 pi (rows * frequencies^T + phases)). All are float32. */
export function* takeFeatures(
  scope: Scope,
  rows: DenseMatrix,
  frequencies: DenseMatrix,
  phases: Block<Float32Array>,
  scale: number,
  out: DenseMatrix,
): Work {
  const release = scope.mark();
  const { product, blocks, blockSize } = wholeDepthProduct(scope, rows, frequencies, out);
  const task = scope.struct(FeaturesTask, { product, phases, scale });
  yield job(fillFeatures, task, blocks, blockSize * (rows.fields.cols + 16));
  release();
}

/** W^T (W vector), where W = [features, kept] is float32. */
export function* gramProduct(
  scope: Scope,
  features: DenseMatrix,
  kept: DenseMatrix,
  vector: Float64Array,
): Work<Float64Array> {
  const release = scope.mark();
  const { rows, cols: split } = features.fields;
  const gap = split % 2;
  const width = split + gap + kept.fields.cols + (kept.fields.cols % 2);
  const padded = new Float64Array(width);
  padded.set(vector.subarray(0, split));
  padded.set(vector.subarray(split), split + gap);
  const cost = 8 * width + 20;
  const chunkRows = Math.max(chunkSize(cost, 4), Math.ceil(rows / MOST_CHUNKS));
  const chunks = Math.ceil(rows / chunkRows);
  const parts = allocateMatrix(scope, chunks, width);
  blockOf(scope, parts).clear();
  const fields = { features, kept, vector: scope.arrayOf(Float64Array, padded), chunkRows, parts };
  yield job(multiplyGram, scope.struct(GramTask, fields), rows, cost, chunkRows);
  const sums = valuesOf(scope, parts);
  const product = vector.map((_, j) => {
    let sum = 0;
    for (let place = j < split ? j : j + gap; place < sums.length; place += width) {
      sum += sums[place];
    }
    return sum;
  });
  release();
  return product;
}

/** Float32 columns whose number changes from round to round. */
interface Columns {
  matrix: DenseMatrix;
  capacity: number;
}

export class Factor {
  round = 1;
  private drawnRound = 0;
  /** Centred and scaled, so that standard normal frequencies give angles in turns. */
  private readonly rows: DenseMatrix;
  private readonly drawn: DenseMatrix;
  private present: Columns;
  private spare: Columns;

  private constructor(
    private readonly scope: Scope,
    { rows, cols }: { rows: number; cols: number },
    features: number,
    private readonly seed: number,
  ) {
    const what = `${features} features of ${rows} rows`;
    const bytes = 4 * (rows * (cols + features) + features * cols);
    scope.requireRoom(bytes, what, 'Use fewer features, or fewer rows at a time.');
    this.rows = allocateMatrix(scope, rows, cols, false);
    this.drawn = allocateMatrix(scope, rows, features, false);
    this.present = this.allocateColumns(0);
    this.spare = this.allocateColumns(0);
  }

  /** Takes finite rows through the rounds of a history whose shapes fit. */
  static *replay(scope: Scope, source: DenseMatrix, history: History): Work<Factor> {
    const { rows, cols } = source.fields;
    const factor = new Factor(scope, source.fields, history.features, history.seed);
    const task = scope.struct(FeatureRowsTask, {
      source,
      origin: scope.arrayOf(Float64Array, history.mean),
      scale: Math.sqrt(history.gamma) / (Math.SQRT2 * Math.PI),
      target: factor.rows,
    });
    yield job(scaleFeatureRows, task, rows, 8 * cols + 20);
    for (const mix of history.mixes) yield* factor.advance(mix);
    return factor;
  }

  /** After the last round, this is the embedding. */
  get kept(): DenseMatrix {
    return this.present.matrix;
  }

  get featureCount(): number {
    return this.drawn.fields.cols;
  }

  /** This round's, which are drawn when they are first needed. */
  *features(): Work<DenseMatrix> {
    const { scope, round, drawn, featureCount } = this;
    if (this.drawnRound === round) return drawn;
    const release = scope.mark();
    const random = new Random(this.seed + round);
    const phases = Float32Array.from({ length: featureCount }, () => random.uniform());
    const { cols } = this.rows.fields;
    const frequencies = allocateMatrix(scope, featureCount, cols, false);
    for (let start = 0; start < featureCount * cols; start += DRAWS_AT_A_TIME) {
      const values = valuesOf(scope, frequencies).subarray(start, start + DRAWS_AT_A_TIME);
      for (let i = 0; i < values.length; i++) values[i] = random.normal();
      yield;
    }
    const scale = Math.sqrt(2 / (round * featureCount));
    yield* takeFeatures(
      scope,
      this.rows,
      frequencies,
      scope.arrayOf(Float32Array, phases),
      scale,
      drawn,
    );
    release();
    this.drawnRound = round;
    return drawn;
  }

  /** Ends the round. It may allocate memory that has to last. */
  *advance(mix: Float64Array): Work {
    const { scope, kept, featureCount } = this;
    const cols = mix.length / (featureCount + kept.fields.cols);
    // Outgrown columns cannot be released, so they grow in large steps.
    if (cols > this.spare.capacity) this.spare = this.allocateColumns(Math.ceil(1.5 * cols));
    const next = this.spare.matrix;
    next.set('cols', cols);
    if (cols > 0) {
      const release = scope.mark();
      const whole = storeMatrix(scope, mix, cols);
      yield* multiply(scope, yield* this.features(), rowRange(scope, whole, 0, featureCount), next);
      const rest = rowRange(scope, whole, featureCount, kept.fields.cols);
      if (kept.fields.cols > 0) yield* multiply(scope, kept, rest, next, { keep: 1 });
      release();
    }
    [this.present, this.spare] = [this.spare, this.present];
    this.round++;
  }

  private allocateColumns(capacity: number): Columns {
    return { matrix: allocateMatrix(this.scope, this.rows.fields.rows, capacity, false), capacity };
  }
}
