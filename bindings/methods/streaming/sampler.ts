// The batches of a mini-batch fit. Where a few rows lie far out, those are drawn more often and weigh
// less for it, since they can hold most of the inertia and a plain sample would miss them.

import { drawByImportance, importanceChances } from '../../kmeans/importance.js';
import { indexRange } from '../../core/data/rows.js';
import type { Summary } from '../../core/data/summary.js';
import type { Weights } from '../../core/data/weights.js';
import { farLimit } from '../../kmeans/far-rows.js';
import { type Random, drawFromTotals } from '../../core/linalg/random.js';

/** Without `weights`, each row weighs 1. */
export interface Batch {
  picks: Int32Array;
  weights?: Float64Array;
}

/** Both draws give undefined where they could as well take all the rows. */
export interface Sampler {
  /** About so many rows to seed from. */
  drawOnce(count: number): Batch | undefined;
  /** A batch, with replacement. */
  draw(): Batch | undefined;
  /** The mean variance of the columns, or less if far rows inflate that. */
  variance: number;
}

interface Rows {
  rows: number;
  cols: number;
  weights: Weights;
  summary: Summary;
}

function drawingBy(masses: Float64Array, random: Random): () => number {
  const totals = masses.slice();
  for (let row = 1; row < totals.length; row++) totals[row] += totals[row - 1];
  return () => drawFromTotals(totals, random.uniform());
}

function plainSampler(
  { rows, weights, summary }: Rows,
  batchSize: number,
  random: Random,
): Sampler {
  const next = weights.values ? drawingBy(weights.values.load(), random) : () => random.below(rows);
  const drawOnce = (count: number) =>
    count < rows ? { picks: new Int32Array(count).map(next) } : undefined;
  return { drawOnce, draw: () => drawOnce(batchSize), variance: summary.variance };
}

/** `squares` has each row's squared distance from a rough centre, if far rows are to be sought. */
export function makeSampler(
  data: Rows,
  squares: Float64Array | undefined,
  batchSize: number,
  random: Random,
): Sampler {
  const { rows, cols, summary } = data;
  const limit = squares ? farLimit(squares, 2) : Infinity;
  if (!squares?.some((square) => square > limit)) return plainSampler(data, batchSize, random);
  const masses = data.weights.values?.load() ?? new Float64Array(rows).fill(1);
  let scatter = 0;
  for (let row = 0; row < rows; row++) scatter += masses[row] * Math.min(squares[row], limit);
  const chances = importanceChances(masses, squares, batchSize).map((it) => Math.min(it, 1));
  const next = drawingBy(chances, random);
  return {
    drawOnce: (count) =>
      drawByImportance(indexRange(0, rows), { weights: masses, squares }, count, random),
    draw() {
      if (batchSize >= rows) return undefined;
      const picks = new Int32Array(batchSize).map(next);
      const weights = new Float64Array(picks).map(
        (row) => masses[row] / data.weights.total / chances[row],
      );
      return { picks, weights };
    },
    variance: Math.min(summary.variance, scatter / data.weights.total / cols),
  };
}
