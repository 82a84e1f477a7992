// `cluster` on several files, or on workers: each file is a shard.

import { existsSync } from 'node:fs';
import type { DistributedGeekResult, DistributedKmeansResult } from '../distributed/index.js';
import { saveModel } from '../../index.js';
import type { RecordTable } from '../io/record-table.js';
import { type TableModel, tableModel } from '../../tools/tables/model.js';
import type { ClusterFlags } from './cluster-flags.js';
import { badUsage, optionsOf, readOptionsOf } from './flags.js';
import { METHODS } from './methods.js';
import { planOutputs, writeOutputs } from './outputs.js';
import {
  describeColumns,
  describeFit,
  formatClusters,
  formatSizes,
  printJson,
  printLines,
  printWarnings,
} from './print.js';
import { progress } from './progress.js';
import { formatModes, recordSettings } from './records.js';
import { onStopSignal } from './signals.js';

type Library = typeof import('../distributed/index.js');
type ShardedResult = DistributedKmeansResult | DistributedGeekResult;
type ShardedFit = (files: string[], options: never) => Promise<ShardedResult>;

/** By the name that --method gives. */
const SHARDED_METHODS: Record<string, (library: Library) => ShardedFit> = {
  kmeans: (library) => library.distributedKmeans,
  geek: (library) => library.distributedGeek,
};

/** These need all the rows in one place. */
// prettier-ignore
const WHOLE_FILE_FLAGS = [
  'standardize', 'report', 'refine', 'restarts',
  'stopWords', 'minDocuments', 'maxDocumentShare', 'maxTerms',
] as const;

function checkUsage(files: string[], flags: ClusterFlags, method: string): void {
  const flag = WHOLE_FILE_FLAGS.find((name) => flags[name] !== undefined);
  if (flag) {
    const name = flag.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw badUsage(`--${name} takes one file, without --redis.`);
  }
  if (!Object.hasOwn(SHARDED_METHODS, method)) {
    const names = Object.keys(SHARDED_METHODS).join(', ');
    throw badUsage(`${method} takes one file, without --redis. For shards, use ${names}.`);
  }
  if (files.includes('-')) throw badUsage('Standard input cannot be a shard.');
  if (flags.out === '-') throw badUsage('For shards, --out names a folder for their labels.');
}

/** Ctrl-C cancels the fit, which then takes its jobs out of Redis, and only then ends the process. */
async function interruptibly<Result>(
  fit: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const { signal } = controller;
  const cancel = onStopSignal((name) => controller.abort(name));
  try {
    return await fit(signal);
  } finally {
    cancel();
    progress.clear();
    if (signal.aborted) process.kill(process.pid, signal.reason);
  }
}

function formatFit(table: RecordTable, result: ShardedResult, method: string): string[] {
  const labels = new Int32Array(0);
  if ('modes' in result) {
    return formatModes(
      { ...table, categorical: result.categorical },
      Object.assign(result, { labels }),
    );
  }
  const clustered = { table, fit: { ...result, labels }, method };
  if ('centroids' in result) return formatClusters(clustered);
  // The mean of a cluster of sets would need its rows.
  return [describeFit(clustered), ...describeColumns(table, false), ...formatSizes(result.sizes)];
}

export async function clusterShards(files: string[], flags: ClusterFlags): Promise<void> {
  const { method = 'kmeans', k, algorithm, init, redis, out, save, missing, json } = flags;
  checkUsage(files, flags, method);
  // With workers, the files need not be on this machine.
  const outputs = planOutputs({ save }, files.filter(existsSync), json);
  const { onProgress } = progress;
  const own = { ...readOptionsOf(flags), k, algorithm, init, redis, labelFolder: out, onProgress };
  const records = METHODS[method].takesRecords ? recordSettings(flags) : undefined;
  const categorical = records?.categorical.length ? records.categorical : undefined;
  const fitShards = SHARDED_METHODS[method](await import('../distributed/index.js'));
  const fit = await interruptibly((signal) =>
    fitShards(files, optionsOf(flags, { ...own, categorical, signal }) as never),
  );

  const { columns, leftOut, notes, inertia, iterations, converged, sizes } = fit;
  if (outputs.save) {
    const model =
      'modes' in fit ? fit : tableModel(fit as TableModel['model'], { columns, missing });
    const text = `${saveModel(model)}\n`;
    await writeOutputs([[outputs.save, [text]]]);
  }
  // Printing needs no values or labels.
  const rows = sizes.reduce((total, size) => total + size);
  const table = { rows, cols: columns.length, columns, leftOut, notes } as RecordTable;
  if (json) {
    const centroids = 'modes' in fit ? fit.modes : 'centroids' in fit ? fit.centroids : undefined;
    const result = { k: sizes.length, inertia, iterations, converged, columns, sizes, centroids };
    printJson(table, { ...result, labelFiles: fit.labelFiles, warnings: fit.warnings });
  } else printLines(formatFit(table, fit, method), outputs);
  printWarnings(fit);
}
