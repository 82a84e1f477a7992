// EstParams (Aoyama and Saito, Section V): the thresholds for which a model expects the fewest
// multiplications.

import { groupByLabel } from '../../../core/data/groups.js';
import { countEntries, meanLength, viewSparse } from '../../../core/data/sparse.js';
import { profileColumns, sweepRows } from '../../../generated/spherical.js';
import { EsModel } from '../../../generated/structs.js';
import type { SparseProblem } from '../../../kmeans/sparse/problem.js';
import type { Block } from '../../../core/runtime/block.js';
import { type Work, job } from '../../../core/runtime/job.js';
import type { Struct } from '../../../core/runtime/struct.js';
import type { Thresholds } from './regions.js';
import type { RankedTerms } from './terms.js';

/** The value thresholds to try, and those to try next if the best is the first or the last. */
const CANDIDATES = [0.005, 0.01, 0.015, 0.02, 0.025, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.15];
const LOWER_CANDIDATES = [0.0005, 0.001, 0.002, 0.003];
const HIGHER_CANDIDATES = [0.2, 0.3, 0.5, 1];

/** The most columns that may become frequent: a share of all, a number, and their bases' bytes. */
const FREQUENT_SHARE = 0.2;
const MOST_FREQUENT = 2 ** 16;
const MOST_BASE_BYTES = 2 ** 27;

/** The model has a share 1 / e of the centres above the mean, which means little for fewer. */
const LEAST_CENTRES = 8;

/** A chunk of the sweep has about this many entries. */
const CHUNK_ENTRIES = 2 ** 16;

/** Chunks that run side by side have a table each: at most this many, in this many bytes. */
const MOST_TABLES = 8;
const TABLE_BYTES = 2 ** 24;

export interface Estimate extends Thresholds {
  /** What the model expects of one assignment without invariant-centroid pruning. */
  expectedMultiplications: number;
}

/** Sets up the model for these centres. */
export function* openModel(
  problem: SparseProblem,
  ranks: Block<Int32Array>,
  candidates: number[],
  depth: number,
): Work<Struct<EsModel>> {
  const { scope, space, centres, labels, data, k } = problem;
  const { cols } = centres.fields;
  const lanes = 4 * Math.ceil(candidates.length / 4);
  const chunkRows = Math.min(
    Math.ceil(CHUNK_ENTRIES / (meanLength(scope, data.matrix) + 8)),
    data.rows,
  );
  const { indptr } = viewSparse(scope, data.matrix);
  let chunkEntries = 0;
  const order = groupByLabel(labels.view(), k).ids;
  for (let item = 0, entries = 0; item < data.rows; item++) {
    if (item % chunkRows === 0) entries = 0;
    entries += indptr[order[item] + 1] - indptr[order[item]];
    chunkEntries = Math.max(chunkEntries, entries);
  }
  const padded = Array.from({ length: lanes }, (_, lane) => candidates[lane] ?? 1);
  const model = scope.struct(EsModel, {
    space,
    labels,
    ranks,
    depth,
    candidates: scope.arrayOf(Float32Array, padded),
    lanes,
    holders: scope.zeroed(Int32Array, cols),
    totals: scope.zeroed(Float64Array, cols),
    lows: scope.zeroed(Int32Array, depth * lanes),
    excesses: scope.zeroed(Float32Array, depth * lanes),
    logCentres: Math.log(k),
    order: scope.arrayOf(Int32Array, order),
    chunkRows,
    chunkEntries,
    increments: 0,
  });
  const entries = countEntries(scope, centres);
  const chunks = Math.ceil((entries + cols) / Math.max(CHUNK_ENTRIES, 32 * k));
  yield job(profileColumns, model, cols, (80 * entries) / cols + 20, Math.ceil(cols / chunks));
  return model;
}

/** Returns, per rank and lane, what making that rank frequent adds to the cost of verifying. */
export function* sweep({ scope, data }: SparseProblem, model: Struct<EsModel>): Work<Float64Array> {
  const { depth, lanes, chunkRows } = model.fields;
  const order = scope.blockAt(Int32Array, model.fields.order, data.rows);
  const size = depth * lanes;
  const chunks = Math.ceil(data.rows / chunkRows);
  const tables = Math.min(MOST_TABLES, Math.ceil(TABLE_BYTES / (8 * size)), chunks);
  const release = scope.mark();
  const parts = scope.zeroed(Float64Array, size * tables);
  model.set('increments', parts);
  const cost = (20 * lanes + 100) * meanLength(scope, data.matrix) + 200;
  for (let row = 0; row < data.rows; row += tables * chunkRows) {
    model.set('order', order.part(row));
    yield job(sweepRows, model, Math.min(tables * chunkRows, data.rows - row), cost, chunkRows);
  }
  model.set('order', order);
  const sums = new Float64Array(size);
  for (let table = 0; table < tables; table++) {
    const increments = parts.part(size * table, size).view();
    for (let i = 0; i < size; i++) sums[i] += increments[i];
    yield;
  }
  release();
  return sums;
}

/** For each candidate, the expected multiplications with 0, 1, ... `depth` frequent columns. */
export function* modelCosts(
  problem: SparseProblem,
  { documents, order, ranks }: RankedTerms,
  candidates: number[],
  depth: number,
): Work<Float64Array[]> {
  const { scope } = problem;
  const release = scope.mark();
  const model = yield* openModel(problem, ranks, candidates, depth);
  const increments = yield* sweep(problem, model);
  const { lanes } = model.fields;
  const holders = scope.blockAt(Int32Array, model.fields.holders, documents.length).view();
  const lows = scope.blockAt(Int32Array, model.fields.lows, depth * lanes).view();
  let unfiltered = 0;
  for (let j = 0; j < holders.length; j++) unfiltered += documents[j] * holders[j];
  const curves = candidates.map((_, lane) => {
    const costs = new Float64Array(depth + 1);
    costs[0] = unfiltered;
    for (let rank = 0, i = lane; rank < depth; rank++, i += lanes) {
      costs[rank + 1] = costs[rank] + increments[i] - documents[order[rank]] * lows[i];
    }
    return costs;
  });
  release();
  return curves;
}

function searchDepth({ scope, centres, k }: SparseProblem): number {
  if (k < LEAST_CENTRES) return 0;
  const affordable = Math.min(MOST_BASE_BYTES, scope.room / 4) / (4 * k);
  return Math.floor(Math.min(FREQUENT_SHARE * centres.fields.cols, MOST_FREQUENT, affordable));
}

/** Chooses whichever thresholds are not `given`. The labels must be the last assignment's. */
export function* estimateThresholds(
  problem: SparseProblem,
  terms: RankedTerms,
  given: { frequentTerms: number | undefined; valueThreshold: number | undefined },
): Work<Estimate> {
  const depth = given.frequentTerms ?? searchDepth(problem);
  let best = { frequentTerms: 0, valueThreshold: 0, expectedMultiplications: Infinity };
  function* search(candidates: number[]): Work {
    const curves = yield* modelCosts(problem, terms, candidates, depth);
    curves.forEach((costs, lane) => {
      for (let frequentTerms = given.frequentTerms ?? 0; frequentTerms <= depth; frequentTerms++) {
        const expectedMultiplications = costs[frequentTerms];
        if (expectedMultiplications >= best.expectedMultiplications) continue;
        best = { frequentTerms, valueThreshold: candidates[lane], expectedMultiplications };
      }
    });
  }
  yield* search(given.valueThreshold === undefined ? CANDIDATES : [given.valueThreshold]);
  if (given.valueThreshold !== undefined || best.frequentTerms === 0) return best;
  if (best.valueThreshold === CANDIDATES[0]) yield* search(LOWER_CANDIDATES);
  else if (best.valueThreshold === CANDIDATES.at(-1)) yield* search(HIGHER_CANDIDATES);
  return best;
}
