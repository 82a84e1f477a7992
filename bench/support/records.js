// The best known k-means objectives, from the table beside the data folder.

import fs from 'node:fs';
import path from 'node:path';
import { readTable } from '../../bindings/edge/io/index.ts';
import { DATA_FOLDER, MissingData, readData, readDataFile } from './data.js';

const TABLE = path.join(DATA_FOLDER, '../methods/best-known.tsv');

async function readIfThere(name) {
  try {
    return name === 'iris' ? await readTable(readDataFile('iris.csv')) : readData(name);
  } catch (error) {
    if (error instanceof MissingData) return undefined;
    throw error;
  }
}

/** `{ name, matrix, records: [{ k, record }] }` for each set that is there, in float64. */
export async function loadRecords(wantedNorm = 'L2sq') {
  if (!fs.existsSync(TABLE)) throw new MissingData('best-known.tsv is not beside CENTROIDAL_DATA');
  const sets = new Map();
  for (const line of fs.readFileSync(TABLE, 'utf8').trim().split('\n').slice(1)) {
    const [name, , , norm, k, record] = line.split('\t');
    if (norm !== wantedNorm) continue;
    if (!sets.has(name)) sets.set(name, []);
    sets.get(name).push({ k: Number(k), record: Number(record) });
  }
  const matrices = await Promise.all([...sets.keys()].map(readIfThere));
  return [...sets].flatMap(([name, records], index) => {
    const { data, rows, cols } = matrices[index] ?? {};
    return data ? [{ name, matrix: { data: Float64Array.from(data), rows, cols }, records }] : [];
  });
}
