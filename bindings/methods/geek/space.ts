// The three kinds of data as the control loop sees them: steps over all shards, with merged results.

import { allocateMatrix, wideBlockOf } from '../../core/data/dense.js';
import { invalidData } from '../../core/data/input.js';
import { copyIn, copyOut } from '../../core/data/long-copies.js';
import { mergeGroupSums } from '../../generated/geek.js';
import { GroupMeanTask } from '../../generated/structs.js';
import type { Random } from '../../core/linalg/random.js';
import { type Work, job } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Shards, Step } from '../../core/runtime/shards.js';
import { sumLength } from '../../kmeans/means.js';
import type { Assigned } from './assigned.js';
import { matchStep, signStep, tallyStep } from './code-steps.js';
import { type Coding, widthOf } from './coding.js';
import { nearestStep, projectStep, sumStep } from './dense-steps.js';
import { findFields } from './fields.js';
import { type Lists, shareOf } from './lists.js';
import { drawSigning, someTables } from './minhash.js';
import { mergeModes } from './modes.js';
import { type Given, type Settings, settle } from './options.js';
import { type GeekRows, type Survey, surveyStep } from './rows.js';
import type { Keys } from './tables.js';

/** Rows are projected about the median of this many, which no outlier drags away. */
const ORIGIN_ROWS = 15;

/** Row-major means, or modes. */
export type Centres = Float64Array | Uint32Array;

/** Gives each shard's keys for some of the tables. */
export type Hasher = (first: number, count: number) => Work<Keys[]>;

export interface Space<Summary = unknown> {
  settings: Settings;
  /** Each shard's first row, and last the number of rows. */
  firsts: number[];
  cols: number;
  /** Absent for dense rows. */
  coding?: Coding;
  /** Draws the functions of all tables. */
  drawTables(bucketHashes: number): Hasher;
  summarise(groups: Lists): Work<Summary[]>;
  merge(summaries: Summary[]): Work<Centres>;
  assign(centres: Centres, update: boolean): Work<Assigned<Summary>[]>;
}

interface Ground {
  scope: Scope;
  shards: Shards<GeekRows>;
  random: Random;
  settings: Settings;
  firsts: number[];
}

/** One object for all shards is encoded and stored once. */
function tellAll<Message, Result>(
  shards: Shards<GeekRows>,
  step: Step<GeekRows, Message, Result>,
  message: Message,
): Work<Result[]> {
  return shards.each(step, () => message);
}

function* mergeMeans(scope: Scope, parts: Float64Array[], cols: number): Work<Float64Array> {
  const release = scope.mark();
  const { length } = parts[0];
  const count = length / sumLength(scope, cols);
  const means = allocateMatrix(scope, count, cols);
  const [totals, sums] = [scope.zeroed(Float64Array, length), scope.array(Float64Array, length)];
  const task = scope.struct(GroupMeanTask, { totals, sums, means });
  for (const part of parts) {
    yield* copyIn(sums, part);
    yield job(mergeGroupSums, task, count, 60 * cols);
  }
  const values = yield* copyOut(new Float64Array(count * cols), wideBlockOf(scope, means));
  release();
  return values;
}

function* denseSpace(
  { scope, shards, random, settings, firsts }: Ground,
  surveys: Survey[],
): Work<Space<Float64Array>> {
  const [{ cols }, rows] = [surveys[0], firsts[shards.count]];
  const summarise = (groups: Lists) =>
    shards.each(sumStep(), (shard) => shareOf(groups, firsts, shard));
  const merge = (parts: Float64Array[]) => mergeMeans(scope, parts, cols);

  const starts = Int32Array.from({ length: ORIGIN_ROWS + 1 }, (_, i) => i);
  const ids = starts.slice(0, -1).map((i) => ((i + 0.5) * rows) / ORIGIN_ROWS);
  const sample = yield* merge(yield* summarise({ starts, ids }));
  const column = new Float64Array(ORIGIN_ROWS);
  const origin = sample.slice(0, cols).map((_, j) => {
    for (let i = 0; i < ORIGIN_ROWS; i++) column[i] = sample[i * cols + j];
    return column.sort()[ORIGIN_ROWS >> 1];
  });
  // Values go to just under 2^90, which leaves float32 room for their sums and far below them.
  const largest = surveys.reduce((most, survey) => Math.max(most, survey.largest), 0);
  const scale = 2 ** (89 - Math.ceil(Math.log2(largest || 1)));

  function drawTables(): Hasher {
    const all = Float32Array.from({ length: settings.tables * cols }, () => random.normal());
    return (first, count) => {
      const directions = all.slice(first * cols, (first + count) * cols);
      return tellAll(shards, projectStep(), { directions, origin, scale });
    };
  }
  const assign = (centres: Float64Array, update: boolean) =>
    tellAll(shards, nearestStep(), { centres, update });
  return { settings, firsts, cols, drawTables, summarise, merge, assign };
}

function codeSpace(
  { scope, shards, random, settings, firsts }: Ground,
  coding: Coding,
): Space<Lists> {
  return {
    settings,
    firsts,
    cols: widthOf(coding),
    coding,
    drawTables(bucketHashes) {
      const all = drawSigning(random, settings.tables, bucketHashes);
      return (first, count) =>
        tellAll(shards, signStep(), { coding, ...someTables(all, first, count) });
    },
    summarise: (groups) =>
      shards.each(tallyStep(), (shard) => ({ coding, ...shareOf(groups, firsts, shard) })),
    merge: (parts) => mergeModes(scope, parts),
    assign: (centres: Uint32Array, update) =>
      tellAll(shards, matchStep(), { coding, centres, update }),
  };
}

function requireAlike(surveys: Survey[]): void {
  const shapes = surveys.map(({ kind, cols, fields }) =>
    JSON.stringify([kind, cols, fields.map(({ name }) => name)]),
  );
  const shard = shapes.findIndex((shape) => shape !== shapes[0]);
  if (shard >= 0) throw invalidData(`Shard ${shard} has other columns than shard 0.`);
}

export function* openSpace(
  scope: Scope,
  shards: Shards<GeekRows>,
  given: Given,
  random: Random,
): Work<Space> {
  const surveys = yield* shards.each(surveyStep(), () => ({}));
  requireAlike(surveys);
  const firsts = [0];
  for (const [shard, { rows }] of surveys.entries()) firsts.push(firsts[shard] + rows);
  const settings = settle(given, surveys[0].kind, firsts[shards.count]);
  const ground = { scope, shards, random, settings, firsts };
  const { kind, sketchSize, levels } = settings;
  if (kind === 'dense') return yield* denseSpace(ground, surveys);
  if (kind === 'sets') return codeSpace(ground, { sketchSize, salt: random.bits() });
  return codeSpace(ground, { fields: yield* findFields(scope, shards, surveys, levels) });
}
