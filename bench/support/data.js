// Public data sets from CENTROIDAL_DATA, or generated stand-ins of the same shape.

import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { readNpy } from '../../bindings/edge/io/npy.ts';
import { readSvmlight } from '../../bindings/edge/io/svmlight.ts';
import { blobs, uniformSource } from '../../test/support/generate.js';

export const DATA_FOLDER =
  process.env.CENTROIDAL_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

/** `target`: how many times as fast as the fastest native peer 25 exact iterations should be. */
export const WORKLOADS = [
  { name: 'astronaut', rows: 262_144, cols: 3, k: 64, target: 6 },
  { name: 'birch1', rows: 100_000, cols: 2, k: 100, target: 8 },
  { name: 'letter', rows: 20_000, cols: 16, k: 100, target: 2 },
  { name: 'glove-100k', rows: 100_000, cols: 100, k: 1024, target: 2.75 },
  { name: 'mnist-train', rows: 60_000, cols: 784, k: 100, target: 3.5 },
];

/** Sentence embeddings of WordNet's definitions. They are too slow for the suites of other methods. */
export const EMBEDDINGS = [
  { name: 'glosses-768', rows: 117_659, cols: 768, k: 100, target: 2.5 },
  { name: 'glosses-768', rows: 117_659, cols: 768, k: 1024, target: 5, defaultCallTarget: 25 },
  { name: 'glosses-flat', rows: 117_659, cols: 768, k: 1024, target: 3 },
];

export class MissingData extends Error {}

/** The bytes of a file in the data folder, unzipped. */
export function readDataFile(file) {
  const location = path.join(DATA_FOLDER, file);
  if (!fs.existsSync(location)) throw new MissingData(`${file} is not in CENTROIDAL_DATA`);
  const bytes = fs.readFileSync(location);
  return file.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

/** A data set as `{ data, rows, cols }`, in its own number type. */
export function readData(name) {
  if (name === 'astronaut') {
    const { data, width, height } = PNG.sync.read(readDataFile('astronaut.png'));
    return {
      data: Uint8Array.from(data).filter((_, i) => i % 4 < 3),
      rows: width * height,
      cols: 3,
    };
  }
  const isPlain = fs.existsSync(path.join(DATA_FOLDER, `${name}.npy`));
  const { data, rows, cols } = readNpy(readDataFile(`${name}.npy${isPlain ? '' : '.gz'}`));
  return { data, rows, cols };
}

/** The term counts of '20newsgroups' or 'k1a', as CSR with each row's class in `labels`. */
export function readCounts(name) {
  return readSvmlight(readDataFile(`${name}.svm.gz`), { firstId: 1 });
}

export function firstRows({ data, cols }, rows) {
  return { data: data.slice(0, rows * cols), rows, cols };
}

/** A workload's rows as float32, with a label that says if they had to be generated. */
export function loadWorkload({ name, rows, cols, k }) {
  try {
    const matrix = readData(name);
    return { label: name, matrix: { ...matrix, data: new Float32Array(matrix.data) } };
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    console.error(`${error.message}: using generated data of the same shape.`);
    return {
      label: `${name} (generated)`,
      matrix: blobs({ rows, cols, clusters: k, spread: 0.7 }),
    };
  }
}

/** k random rows with different values, as starting centres for every library. */
export function startingCentres({ data, rows, cols }, k, seed = 0) {
  const uniform = uniformSource(seed);
  const chosen = new Map();
  while (chosen.size < k) {
    const start = Math.floor(uniform() * rows) * cols;
    const row = Array.from(data.subarray(start, start + cols));
    chosen.set(row.join(), row);
  }
  return [...chosen.values()];
}
