// The neighbour graph beside pynndescent's, the kd-tree's growth, and an index's recall against probes.

import { approximateKmeans, cellSearch, nearestNeighbors } from 'centroidal';
import { blobs, rowRange } from '../../test/support/generate.js';
import { loadWorkload } from '../support/data.js';
import * as report from '../support/report.js';

const K = 15;
const JUDGED_ROWS = 1000;

/** Each list's share of distances that are within the last true one. */
function recallOf(distances, truth, k) {
  const { distances: exact, cols } = truth;
  // The peer's distances are float32.
  const isNear = (distance, i) =>
    distance <= exact[(Math.floor(i / k) + 1) * cols - 1] * (1 + 1e-6);
  return distances.filter(isNear).length / distances.length;
}

async function compareGraphs(native, matrix, rounds) {
  const rows = Array.from({ length: JUDGED_ROWS }, (_, i) =>
    Math.floor((i * matrix.rows) / JUDGED_ROWS),
  );
  const queries = rows.map((row) => rowRange(matrix, row, row + 1).data);
  const truth = nearestNeighbors(matrix, { k: K + 1, queries });
  await native.send('data', matrix.data, [matrix.rows, matrix.cols]);
  const runs = await report.interleave(
    {
      centroidal(seed) {
        const { seconds, result } = report.timed(() =>
          nearestNeighbors(matrix, { k: K, approximate: true, seed }),
        );
        return {
          seconds,
          distances: rows.flatMap((row) => [...result.distances.subarray(row * K, (row + 1) * K)]),
        };
      },
      pynndescent: () => native.call('pynndescent_graph', { k: K, rows }),
    },
    rounds,
  );
  const records = Object.entries(runs).map(([name, { seconds, runs }]) => ({
    name,
    seconds,
    'least recall': Math.min(...runs.map(({ distances }) => recallOf(distances, truth, K))),
  }));
  report.printTable(`The ${K} neighbours of every row`, records);
  report.checkAtLeast('graph: recall', records[0]['least recall'], 0.9);
  report.checkAtLeast('graph: ratio', records[1].seconds / records[0].seconds, 4);
}

function measureIndex(matrix) {
  const split = matrix.rows - JUDGED_ROWS;
  const [data, queries] = [rowRange(matrix, 0, split), rowRange(matrix, split, matrix.rows)];
  const index = cellSearch(data, { model: approximateKmeans(data, { k: 1024 }) });
  const truth = nearestNeighbors(data, { k: 10, queries });
  const singles = Array.from({ length: JUDGED_ROWS }, (_, i) => rowRange(queries, i, i + 1));
  const microseconds = (call) =>
    (1e6 * report.median([1, 2, 3].map(() => report.timed(call).seconds))) / JUDGED_ROWS;
  const records = [1, 4, 16, 64].map((probes) => {
    const options = { k: 10, probes };
    return {
      probes,
      recall: recallOf(index.search(queries, options).distances, truth, 10),
      batched: microseconds(() => index.search(queries, options)),
      'batched, one thread': microseconds(() => index.search(queries, { ...options, threads: 1 })),
      alone: microseconds(() => singles.forEach((query) => index.search(query, options))),
    };
  });
  report.printTable(
    'An index of 1,024 cells: microseconds for each query of 10 neighbours',
    records,
  );
}

function measureTree() {
  const records = [1e5, 1e6].map((rows) => {
    const matrix = blobs({ rows, cols: 2 });
    return { rows, seconds: report.timed(() => nearestNeighbors(matrix, { k: 10 })).seconds };
  });
  report.printTable('The 10 exact neighbours of points in the plane', records);
  report.checkAtMost('ten times the points: time', records[1].seconds / records[0].seconds, 15);
}

export async function run({ native, rounds }) {
  const { matrix } = loadWorkload({ name: 'glosses-768', rows: 117_659, cols: 768, k: 1024 });
  if (native) await compareGraphs(native, matrix, rounds);
  measureIndex(matrix);
  measureTree();
}
