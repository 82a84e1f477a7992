import * as centroidal from 'centroidal';
import { blobs } from '../../test/support/generate.js';
import { MissingData, readData } from './data.js';

/** `[matrix, labels, name]` for a set of ten classes, or for a generated stand-in of its shape. */
export function loadLabelled(name, rows, cols) {
  try {
    const matrix = readData(name);
    const labels = Int32Array.from(readData(`${name}.labels`).data, Number);
    return [{ ...matrix, data: Float32Array.from(matrix.data) }, labels, name];
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    const matrix = blobs({ rows, cols });
    return [matrix, centroidal.kmeans(matrix, { k: 10 }).labels, `${name} (generated)`];
  }
}
