// `cluster` with approximateKmeans on a .npy or .fvecs file, which is read a few times and never held.

import fs from 'node:fs';
import { type KmeansResult, approximateKmeans, saveModel } from '../../index.js';
import { type RowLayout, fvecsLayout } from '../io/binary.js';
import { MIB, requireCells } from '../io/limits.js';
import { HEAD_BYTES, isNpy, npyLayout } from '../io/npy.js';
import { cannotRead } from '../io/system-errors.js';
import { type DenseTable, invalidFile, numberedColumns } from '../io/table.js';
import { type TableModel, tableModel } from '../../tools/tables/model.js';
import type { ClusterFlags } from './cluster-flags.js';
import { statInput } from './input.js';
import { labelLines } from './labelled-rows.js';
import { type Contents, type Output, writeOutputs } from './outputs.js';
import { formatClusters, printJson, printLines, printWarnings } from './print.js';
import { progress } from './progress.js';

const BATCH_BYTES = 4 * MIB;

/** These need the file as a table. */
const TABLE_FLAGS = ['standardize', 'report', 'columns', 'missing', 'maxBytes'] as const;

function readBytes(file: string, start: number, length: number): Uint8Array {
  let descriptor;
  try {
    descriptor = fs.openSync(file, 'r');
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, start));
  } catch (error) {
    throw cannotRead(file, error);
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Undefined unless the file and the flags allow streaming. */
export function findLayout(file: string, flags: ClusterFlags): RowLayout | undefined {
  if (flags.method !== 'approximateKmeans' || file === '-') return undefined;
  if (TABLE_FLAGS.some((name) => flags[name] !== undefined)) return undefined;
  const stats = statInput(file);
  if (!stats.isFile()) return undefined;
  const head = readBytes(file, 0, HEAD_BYTES);
  if (isNpy(head)) return (flags.format ?? 'npy') === 'npy' ? npyLayout(head) : undefined;
  const isGzipped = head[0] === 0x1f && head[1] === 0x8b;
  const isFvecs = flags.format ? flags.format === 'fvecs' : /\.fvecs$/i.test(file);
  return isFvecs && !isGzipped ? fvecsLayout(head, stats.size) : undefined;
}

/** The fit reports nothing of its first pass, since only the file knows how many rows there are. */
function batchesOf(file: string, { start, rows, rowBytes, decode }: RowLayout) {
  const step = Math.ceil(BATCH_BYTES / rowBytes);
  let passes = 0;
  if (start + rows * rowBytes > statInput(file).size) {
    throw invalidFile(`${file} is cut short: it does not hold the ${rows} rows that it announces.`);
  }
  return function* () {
    passes++;
    for (let first = 0; first < rows; first += step) {
      if (passes === 1) progress.show('reading', first / rows);
      const length = Math.min(step, rows - first) * rowBytes;
      const bytes = readBytes(file, start + first * rowBytes, length);
      if (bytes.length < length) throw invalidFile(`${file} has changed since it was opened.`);
      yield decode(bytes, first);
    }
  };
}

export async function clusterMatrix(
  file: string,
  layout: RowLayout,
  options: Record<string, unknown>,
  { outputs, json }: { outputs: Partial<Record<string, Output>>; json: boolean | undefined },
): Promise<void> {
  requireCells(1, Math.ceil(layout.rowBytes / 8));
  const fit: KmeansResult = approximateKmeans(batchesOf(file, layout), {
    ...(options as { k: number }),
    onProgress: (step) => step.phase !== 'reading' && progress.onProgress(step),
  });
  const { centroids, labels, sizes, inertia, iterations, converged } = fit;
  const columns = numberedColumns(centroids[0].length);
  const files: [Output, Contents][] = [];
  if (outputs.save) {
    files.push([
      outputs.save,
      [`${saveModel(tableModel(fit as TableModel['model'], { columns }))}\n`],
    ]);
  }
  if (outputs.out) files.push([outputs.out, labelLines(labels, outputs.out.name)]);
  await writeOutputs(files);
  // Printing needs no values.
  const shape = { rows: labels.length, cols: columns.length, columns, leftOut: [], notes: [] };
  const table = shape as unknown as DenseTable;
  const summary = { k: sizes.length, inertia, iterations, converged, columns, sizes, centroids };
  if (json) printJson(table, { ...summary, labels: Array.from(labels), warnings: fit.warnings });
  else printLines(formatClusters({ table, fit, method: 'approximateKmeans' }), outputs);
  printWarnings(fit);
}
