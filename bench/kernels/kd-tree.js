import { kdTree } from '../../bindings/kmeans/strategies/kd-tree.ts';
import { buildTree } from '../../bindings/core/kd-tree/kd-tree.ts';
import { blobs } from '../../test/support/generate.js';
import { sameValues, startProblem } from '../support/problem.js';

const [ROWS, COLS, K, LEAF_SIZE] = [100_000, 3, 100, 64];
const makeMatrix = () => blobs({ rows: ROWS, cols: COLS, clusters: K, Type: Float64Array });

/** Quickselect on whole rows. The data has no ties. */
function selectRows(points, axis, first, last, rank) {
  while (first < last) {
    const pivot = points[rank * COLS + axis];
    let i = first;
    let other = last;
    while (i <= other) {
      while (points[i * COLS + axis] < pivot) i++;
      while (points[other * COLS + axis] > pivot) other--;
      if (i > other) break;
      for (let j = 0; j < COLS; j++) {
        const value = points[i * COLS + j];
        points[i * COLS + j] = points[other * COLS + j];
        points[other * COLS + j] = value;
      }
      i++;
      other--;
    }
    if (other < rank) first = i;
    if (rank < i) last = other;
  }
}

/** Node i has the children 2i and 2i + 1. */
function buildInJavaScript(data) {
  const points = data.slice();
  const [low, high, sums] = [0, 1, 2].map(() => new Float64Array((4 * ROWS * COLS) / LEAF_SIZE));
  function grow(node, begin, end) {
    let axis = 0;
    for (let j = 0, box = node * COLS; j < COLS; j++) {
      let least = Infinity;
      let most = -Infinity;
      let sum = 0;
      for (let i = begin; i < end; i++) {
        const value = points[i * COLS + j];
        if (value < least) least = value;
        if (value > most) most = value;
        sum += value;
      }
      low[box + j] = least;
      high[box + j] = most;
      sums[box + j] = sum;
      if (most - least > high[box + axis] - low[box + axis]) axis = j;
    }
    if (end - begin <= LEAF_SIZE) return 1;
    const middle = (begin + end + 1) >> 1;
    selectRows(points, axis, begin, end - 1, middle - 1);
    return 1 + grow(2 * node, begin, middle) + grow(2 * node + 1, middle, end);
  }
  return { nodes: grow(1, 0, ROWS), points, low, high, sums };
}

function filterInJavaScript({ points, low, high, sums }, centres) {
  const totals = new Float64Array(K * COLS);
  const sizes = new Int32Array(K);
  const lists = new Int32Array(32 * K);
  for (let c = 0; c < K; c++) lists[c] = c;
  function nearest(values, start, scale, first, last) {
    let best = 0;
    for (let place = first, least = Infinity; place < last; place++) {
      let square = 0;
      for (let j = 0; j < COLS; j++) {
        const difference = values[start + j] * scale - centres[lists[place] * COLS + j];
        square += difference * difference;
      }
      if (square >= least) continue;
      least = square;
      best = lists[place];
    }
    return best;
  }
  function add(centre, values, start, count) {
    for (let j = 0; j < COLS; j++) totals[centre * COLS + j] += values[start + j];
    sizes[centre] += count;
  }
  function visit(node, begin, end, first, last) {
    const box = node * COLS;
    const owner = nearest(sums, box, 1 / (end - begin), first, last);
    let next = last;
    for (let place = first; place < last; place++) {
      let excess = 0;
      for (let j = 0; j < COLS; j++) {
        const theirs = centres[lists[place] * COLS + j];
        const ours = centres[owner * COLS + j];
        excess += (theirs - ours) * (theirs + ours - 2 * (theirs > ours ? high : low)[box + j]);
      }
      if (excess <= 0) lists[next++] = lists[place];
    }
    if (next - last === 1) add(owner, sums, box, end - begin);
    else if (end - begin > LEAF_SIZE) {
      const middle = (begin + end + 1) >> 1;
      visit(2 * node, begin, middle, last, next);
      visit(2 * node + 1, middle, end, last, next);
    } else {
      for (let i = begin * COLS; i < end * COLS; i += COLS) {
        add(nearest(points, i, 1, last, next), points, i, 1);
      }
    }
  }
  visit(1, 0, ROWS, 0, K);
  return sizes;
}

export const cases = [
  {
    name: 'kd-tree build',
    target: 1.25,
    *setUp(scope) {
      const matrix = makeMatrix();
      const { data } = yield* startProblem(scope, matrix, K);
      let points;
      const build = () => buildTree(scope, { matrix: data.matrix }, LEAF_SIZE);
      const { state, levels } = yield* build();
      return {
        *wasm() {
          const release = scope.mark();
          yield* build();
          release();
        },
        javascript: () => ({ points } = buildInJavaScript(matrix.data)),
        agree() {
          // The first leaf depends on a median from every level.
          const [, end] = scope.blockAt(Int32Array, levels.at(-1).nodes, 2).view();
          const rows = scope.blockAt(Int32Array, state.fields.order, end).view();
          const ours = Float64Array.from(rows, (row) => matrix.data[row * COLS]);
          return sameValues(ours.sort(), ours.map((_, i) => points[i * COLS]).sort());
        },
      };
    },
  },
  {
    name: 'kd-tree filtering',
    target: 1.25,
    *setUp(scope) {
      const matrix = makeMatrix();
      const problem = yield* startProblem(scope, matrix, K);
      const strategy = yield* kdTree(problem, { leafSize: LEAF_SIZE });
      const tree = buildInJavaScript(matrix.data);
      const javascript = () => filterInJavaScript(tree, matrix.data);
      const { members } = problem.means.clusters.membership.fields;
      return {
        wasm: () => strategy.assign(true),
        javascript,
        agree: () => sameValues(scope.blockAt(Int32Array, members, K).view(), javascript()),
      };
    },
  },
];
