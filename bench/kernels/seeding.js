import { approachLeaves, bestLeaf, drawByBound } from '../../bindings/generated/seeding.ts';
import { LeafChoice } from '../../bindings/generated/structs.ts';
import { loadDataset } from '../../bindings/core/data/dataset.ts';
import { describeDense } from '../../bindings/core/data/input.ts';
import { embedRows } from '../../bindings/kmeans/seeding/grid-trees.ts';
import { findLeaves } from '../../bindings/kmeans/seeding/leaves.ts';
import { Random } from '../../bindings/core/linalg/random.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { blobs } from '../../test/support/generate.js';
import { openRow } from '../../test/support/seeding.js';
import { sameValues } from '../support/problem.js';

const [ROWS, COLS, K] = [50_000, 16, 1000];
const matrix = blobs({ rows: ROWS, cols: COLS, clusters: 100 });

function* open(scope) {
  return { scope, data: yield* loadDataset(scope, describeDense(matrix, 'data')), k: K };
}

/** The same tree, for up to 32 columns and no repeated rows. Cells are found in a hash table. */
function growInJavaScript(offsets, scale) {
  const { data } = matrix;
  const perRow = () => new Int32Array(ROWS);
  const [order, places, list, homes] = Array.from({ length: 4 }, perRow);
  const [sizes, begins, parents, keys] = Array.from({ length: 4 }, perRow);
  const [shared, table] = [new Uint8Array(ROWS + 1), new Int32Array(4 * ROWS)];
  for (let row = 0; row < ROWS; row++) list[row] = row;
  order[0] = ROWS;
  let depth = 0;
  for (let active = ROWS; active > 0; depth++) {
    const [shift, zoom] = [Math.clz32(active) - 1, 2 ** (depth + 1)];
    const mask = -1 >>> shift;
    table.fill(-1, 0, mask + 1);
    for (let i = 0, cells = 0; i < active; i++) {
      const row = list[i];
      const parent = places[row];
      let key = 0;
      for (let j = 0; j < COLS; j++) {
        key |= ((((data[row * COLS + j] - data[j]) * scale + offsets[j]) * zoom) & 1) << j;
      }
      let slot = Math.imul(Math.imul(parent, 0x85ebca6b) ^ key, 0x9e3779b1) >>> shift;
      let cell;
      while ((cell = table[slot]) >= 0 && (keys[cell] !== key || parents[cell] !== parent)) {
        slot = (slot + 1) & mask;
      }
      if (cell < 0) {
        table[slot] = cell = cells++;
        keys[cell] = key;
        parents[cell] = parent;
        sizes[cell] = 0;
        begins[cell] = -1;
      }
      sizes[cell]++;
      homes[i] = cell;
    }
    let kept = 0;
    for (let i = 0; i < active; i++) {
      const cell = homes[i];
      if (begins[cell] < 0) {
        const end = order[parents[cell]];
        const begin = (order[parents[cell]] = begins[cell] = end - sizes[cell]);
        order[begin] = end;
        if (begin !== parents[cell]) shared[begin] = depth + 1;
      }
      places[list[i]] = begins[cell];
      if (sizes[cell] === 1) order[begins[cell]] = list[i];
      else list[kept++] = list[i];
    }
    active = kept;
  }
  return { order, places, shared, depth };
}

function drawInJavaScript(trees, leaves, random) {
  const [sums, queue] = [new Float64Array(2 * leaves), new Int32Array(leaves)];
  const bounds = new Float64Array(ROWS).fill(Infinity);
  const marks = trees.map(() => new Uint8Array(ROWS));
  const squares = trees.map(({ depth }) =>
    new Float64Array(256).map((_, levels) =>
      levels > depth ? 0 : 64 * COLS * (2 ** (1 - levels) - 2 ** -depth) ** 2,
    ),
  );
  const seeds = [0];
  while (seeds.length < K) {
    let queued = 0;
    for (let walk = 0; walk < 2 * trees.length; walk++) {
      const { order, places, shared } = trees[walk >> 1];
      const [marked, square, back] = [marks[walk >> 1], squares[walk >> 1], walk & 1];
      let place = places[seeds.at(-1)] - back;
      let levels = back ? shared[place + 1] : 255;
      while (levels > 0 && levels > marked[place]) {
        marked[place] = levels;
        const row = order[place];
        if (square[levels] < bounds[row]) {
          sums[leaves + row] = bounds[row] = square[levels];
          const parent = (leaves + row) >> 1;
          if (sums[parent] >= 0) sums[(queue[queued++] = parent)] = -1;
        }
        place += 1 - 2 * back;
        levels = Math.min(levels, shared[place + back]);
      }
    }
    for (let i = 0; i < queued; i++) {
      const node = queue[i];
      sums[node] = sums[2 * node] + sums[2 * node + 1];
      if (node > 1 && sums[node >> 1] >= 0) sums[(queue[queued++] = node >> 1)] = -1;
    }
    let node = 1;
    for (let target = random.uniform() * sums[1]; node < leaves;) {
      node *= 2;
      if (target >= sums[node] && sums[node + 1] > 0) target -= sums[node++];
    }
    seeds.push(node - leaves);
  }
  return seeds;
}

const plainTrees = (scope, trees) => {
  const offsets = trees.map(({ fields }) =>
    scope.blockAt(Float64Array, fields.offsets, COLS).load(),
  );
  return () => offsets.map((shifts) => growInJavaScript(shifts, trees[0].fields.scale));
};

export const cases = [
  {
    name: `three grid trees, ${ROWS} x ${COLS}`,
    target: 1.25,
    *setUp(scope) {
      const problem = yield* open(scope);
      const grow = plainTrees(scope, (yield* embedRows(problem, 0, new Random(1))).trees);
      let ours, plain;
      return {
        *wasm() {
          const release = scope.mark();
          const { trees } = yield* embedRows(problem, 0, new Random(1));
          ours = scope.blockAt(Int32Array, trees[2].fields.order, ROWS).load();
          release();
        },
        javascript: () => void (plain = grow()),
        agree: () => sameValues(ours, plain[2].order),
      };
    },
  },
  {
    name: `${K} multi-tree draws, ${ROWS} rows`,
    target: 1.25,
    *setUp(scope) {
      const { sampler, trees } = yield* embedRows(yield* open(scope), 0, new Random(1));
      const { sums, bounds, leaves } = sampler.fields;
      const grown = plainTrees(scope, trees)();
      let ours, plain;
      return {
        *wasm() {
          scope.blockAt(Float64Array, sums, 2 * leaves).clear();
          scope.blockAt(Float64Array, bounds, ROWS).view().fill(Infinity);
          for (const { fields } of trees) scope.blockAt(Uint8Array, fields.marked, ROWS).clear();
          sampler.set('count', 0);
          const random = new Random(2);
          for (ours = [0]; ours.length < K;) {
            openRow(scope, sampler, ours.at(-1));
            ours.push(scope.call(drawByBound, sampler, random.uniform()));
          }
          yield;
        },
        javascript: () => void (plain = drawInJavaScript(grown, leaves, new Random(2))),
        agree: () => sameValues(ours, plain),
      };
    },
  },
  {
    name: `100 seeds among the leaves of ${ROWS} x ${COLS}`,
    target: 2.5,
    *setUp(scope) {
      const { list, logDensities } = yield* findLeaves(yield* open(scope), 10, 0);
      const count = logDensities.length;
      const means = scope.blockAt(Float64Array, list.fields.means, count * COLS).load();
      const factors = logDensities.map((_, leaf) => 1 + (leaf % 97));
      const choice = scope.struct(LeafChoice, {
        leaves: list,
        seed: 0,
        gaps: scope.array(Float64Array, count),
        bases: scope.zeroed(Float64Array, count),
        factors: scope.arrayOf(Float64Array, factors),
        chunkLeaves: count,
        chunkGaps: scope.array(Float64Array, 1),
      });
      let ours, plain;
      return {
        *wasm() {
          scope.blockAt(Float64Array, choice.fields.gaps, count).view().fill(Infinity);
          for (ours = [0]; ours.length < 100; ours.push(scope.call(bestLeaf, choice, 1))) {
            choice.set('seed', ours.at(-1));
            yield job(approachLeaves, choice, count, 6 * COLS, count);
          }
        },
        javascript() {
          const gaps = new Float64Array(count).fill(Infinity);
          for (plain = [0]; plain.length < 100;) {
            const seed = plain.at(-1) * COLS;
            let best = 0;
            for (let leaf = 0, highest = 0; leaf < count; leaf++) {
              let square = 0;
              for (let j = 0; j < COLS; j++) {
                const difference = means[leaf * COLS + j] - means[seed + j];
                square += difference * difference;
              }
              if (square < gaps[leaf] * gaps[leaf]) gaps[leaf] = Math.sqrt(square);
              if (gaps[leaf] * factors[leaf] <= highest) continue;
              highest = gaps[leaf] * factors[leaf];
              best = leaf;
            }
            plain.push(best);
          }
        },
        agree: () => sameValues(ours, plain),
      };
    },
  },
];
