// The Markov chain over labels.

import {
  chooseForBlock,
  likeliestClusters,
  moveBlock,
  sampleRows,
  seatRows,
  sketchClusters,
} from '../../generated/fastex.js';
import { MixtureChain } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import type { Block } from '../../core/runtime/block.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import type { ParallelKernel } from '../../core/runtime/kernel.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { GivenFields, Struct } from '../../core/runtime/struct.js';
import type { Mixture, MixtureToFit } from './mixture.js';
import type { Settings } from './options.js';

/** The cost of one cluster's hashed score and weight. */
const PROPOSAL_COST = 20;

/** The ranges in which a serial kernel covers `count` items, each short enough for one job. */
function* slices(count: number, cost: number): Generator<[begin: number, end: number]> {
  const step = chunkSize(cost / 4);
  for (let begin = 0; begin < count; begin += step) yield [begin, Math.min(begin + step, count)];
}

/** A long sweep reports its progress after each stretch of this cost. */
const REPORT_COST = 2 ** 32;

function isDue(begin: number, end: number, cost: number): boolean {
  return Math.floor((end * cost) / REPORT_COST) > Math.floor((begin * cost) / REPORT_COST);
}

function openChain(
  scope: Scope,
  { family }: Mixture,
  labels: Block<Int32Array>,
  fields?: Partial<GivenFields<MixtureChain>>,
) {
  const proposal = { keyHigh: 0, keyLow: 0, heat: 0, uniformShare: 0, draws: 0 };
  const state = { choices: 0, first: 0, sweep: 0, logJoint: 0, moves: 0 };
  return scope.struct(MixtureChain, { family, labels, ...proposal, ...state, ...fields });
}

export class Chain {
  private readonly task: Struct<MixtureChain>;
  private readonly stored: Block<Int32Array>;
  private readonly choices: Block<Int32Array>;
  private readonly batchSize: number;
  private readonly visitCost: number;
  /** ln Gamma(k a + n) - ln Gamma(k a), which the rows' values leave out. */
  private normaliser = 0;

  constructor(
    scope: Scope,
    private readonly mixture: MixtureToFit<unknown>,
    labels: Int32Array,
    private readonly settings: Settings,
    random: Random,
  ) {
    const { k, proposal, bits, temperature, uniformShare } = settings;
    const isTempered = proposal === 'tempered';
    const draws = settings.draws ?? (isTempered ? 4 : 1);
    this.batchSize = Math.min(settings.batchSize, mixture.rows);
    this.stored = scope.arrayOf(Int32Array, labels);
    this.choices = scope.array(Int32Array, this.batchSize);
    this.task = openChain(scope, mixture, this.stored, {
      choices: this.choices,
      keyHigh: random.bits(),
      keyLow: random.bits(),
      // The share of differing bits has a standard error of up to 1 / (2 root l).
      heat: isTempered ? (temperature * Math.PI) / (2 * Math.sqrt(bits)) : 0,
      uniformShare: isTempered ? uniformShare : 0,
      draws,
    });
    const { value, scan, sketch } = mixture.costs;
    this.visitCost =
      proposal === 'exact' ? k * scan + value : k * PROPOSAL_COST + sketch + (draws + 1) * value;
    for (let row = 0; row < labels.length; row++)
      this.normaliser += Math.log(k * settings.weightPrior + row);
  }

  /** Minus the log probability of the rows and their labels, but for terms in the rows alone. */
  get inertia(): number {
    return this.normaliser - this.task.read('logJoint');
  }

  get moves(): number {
    return this.task.read('moves');
  }

  get labels(): Int32Array {
    return this.stored.load();
  }

  /** Builds the clusters from the labels. Only a mixture that can be emptied may do so again. */
  *seat(): Work {
    const { mixture } = this;
    if (mixture.empty) yield* mixture.empty();
    this.task.set('logJoint', 0);
    yield* this.inOrder(seatRows, mixture.rows, 2 * mixture.costs.value + mixture.costs.sketch);
    yield* this.inOrder(sketchClusters, this.settings.k, mixture.costs.sketch);
  }

  *sweep(report?: (fraction: number) => void): Work {
    const { task, choices, batchSize, visitCost } = this;
    const { rows, costs } = this.mixture;
    const moveCost = 4 * costs.value + 2 * costs.sketch;
    task.set('sweep', task.fields.sweep + 1);
    if (batchSize === 1) return yield* this.inOrder(sampleRows, rows, visitCost + moveCost, report);
    // A block is short, so its chunks are too.
    const chunkRows = Math.min(chunkSize(visitCost), Math.ceil(batchSize / 16));

    for (let first = 0; first < rows; first += batchSize) {
      const count = Math.min(batchSize, rows - first);
      task.set('first', first);
      yield job(chooseForBlock, task, count, visitCost, chunkRows);
      for (const [begin, end] of slices(count, moveCost)) {
        task.set('first', first + begin);
        task.set('choices', choices.part(begin));
        yield job(moveBlock, task, end - begin, moveCost, end - begin);
      }
      task.set('choices', choices);
      if (isDue(first, first + count, visitCost + moveCost)) report?.((first + count) / rows);
    }
  }

  /** Runs a serial kernel as jobs of one chunk each. */
  private *inOrder(
    kernel: ParallelKernel<MixtureChain>,
    items: number,
    cost: number,
    report?: (fraction: number) => void,
  ): Work {
    for (const [begin, end] of slices(items, cost)) {
      this.task.set('first', begin);
      yield job(kernel, this.task, end - begin, cost, end - begin);
      if (isDue(begin, end, cost)) report?.(end / items);
    }
  }
}

export function* labelRows(scope: Scope, mixture: Mixture): Work<Int32Array> {
  const { rows, family, costs } = mixture;
  const labels = scope.array(Int32Array, rows);
  const task = openChain(scope, mixture, labels);
  yield job(likeliestClusters, task, rows, family.fields.k * costs.scan);
  return labels.load();
}
