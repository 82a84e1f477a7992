import { SHARE_HEADER, TALLY_HEADER, addTallies, filterPoints } from '../../generated/kd-tree.js';
import { sumBytes } from '../../generated/core.js';
import { Filter } from '../../generated/structs.js';
import { type Work, chunkSize, job } from '../../core/runtime/job.js';
import { mergeRows } from '../../core/kd-tree/distinct.js';
import { buildTree, makePadTask, padding, treeBytes } from '../../core/kd-tree/kd-tree.js';
import type { DenseProblem } from '../problem.js';
import { RDBI_LEAF_SIZE } from '../seeding/rdbi.js';
import type { Strategy } from '../strategy.js';

const LEAF_SIZE = 64;
const LEAST_CHUNK_POINTS = 128;
const MOST_CHUNK_POINTS = 8192;

/** Every chunk takes all k centres down from the root, so it needs points enough to pay for that. */
function planChunks(cols: number, k: number): { pointCost: number; chunkPoints: number } {
  // On data without clusters, the candidates of a point nearly double with each column.
  const pointCost = Math.min(k, 2 ** (cols - 1)) * (4 * cols + 4);
  const usual = chunkSize(pointCost);
  const least = Math.min(8 * usual, LEAST_CHUNK_POINTS);
  return { pointCost, chunkPoints: Math.max(Math.min(usual, MOST_CHUNK_POINTS), least) };
}

function planTallies({ scope, data, k }: DenseProblem) {
  const { pointCost, chunkPoints } = planChunks(data.cols, k);
  const shareBytes = SHARE_HEADER + scope.call(sumBytes, data.cols);
  return {
    pointCost,
    chunkPoints,
    tallyBytes: TALLY_HEADER + Math.min(k, chunkPoints) * shareBytes,
  };
}

export function kdTreeBytes(problem: DenseProblem, leafSize = LEAF_SIZE): number {
  const { scope, data, k } = problem;
  const { chunkPoints, tallyBytes } = planTallies(problem);
  const tallies = Math.ceil(data.rows / chunkPoints) * tallyBytes;
  return treeBytes(scope, data, leafSize) + tallies + k * (8 * data.cols + 12);
}

/** The filtering algorithm: a node that only one centre can reach adds its stored sum at once. */
export function* kdTree(
  problem: DenseProblem,
  settings: { leafSize?: number; init?: unknown },
): Work<Strategy> {
  // RDBI takes its seeds from the leaves of this same tree, which must then hold every row.
  const isShared = settings.init === 'rdbi';
  const { leafSize = isShared ? RDBI_LEAF_SIZE : LEAF_SIZE } = settings;
  const { scope, data, means, labels } = problem;
  const { rows, cols } = data;
  const { pointCost, chunkPoints, tallyBytes } = planTallies(problem);
  const bytes = kdTreeBytes(problem, leafSize);
  scope.requireRoom(
    bytes,
    `A kd-tree on ${rows} x ${cols} values with leafSize ${leafSize}`,
    "Use a larger leafSize, or algorithm 'hamerly'.",
  );
  // Over a vast range of values the order of a sum can show, so the rows are then summed by label.
  const addsNodes = means.keepsSums;
  const merged = isShared ? undefined : yield* mergeRows(scope, data, labels, bytes);
  const source = merged ?? { matrix: data.matrix, weights: data.weights.values };
  const tree = yield* buildTree(scope, source, leafSize);
  if (isShared) problem.tree = tree;
  const { state, levels } = tree;
  const points = source.matrix.fields.rows;
  const chunks = Math.ceil(points / chunkPoints);
  const centres = makePadTask(scope, means.centres);
  const filter = scope.struct(Filter, {
    tree: state,
    root: levels[0].nodes,
    means: means.state,
    centres,
    labels: 0,
    chunkPoints,
    tallyBytes,
    tallies: scope.allocate(chunks * tallyBytes),
    visits: 0,
    candidates: 0,
  });
  const talliesAtOnce = chunkSize(tallyBytes / 8);

  function* walk(labelling: boolean): Work {
    filter.set('labels', labelling ? (merged?.labels ?? labels) : 0);
    yield job(filterPoints, filter, points, pointCost, chunkPoints);
    if (labelling) yield merged?.spreading;
  }

  return {
    name: 'kd-tree',
    *assign() {
      yield padding(centres);
      yield* walk(!addsNodes);
      if (addsNodes) means.clearSums();
      for (let chunk = 0; chunk < chunks; chunk += talliesAtOnce) {
        scope.call(addTallies, filter, chunk, Math.min(chunk + talliesAtOnce, chunks));
        yield;
      }
    },
    writeLabels: addsNodes ? () => walk(true) : undefined,
    counts: () => ({
      points,
      nodes: levels.reduce((sum, { count }) => sum + count, 0),
      visits: filter.read('visits'),
      candidates: filter.read('candidates'),
    }),
  };
}
