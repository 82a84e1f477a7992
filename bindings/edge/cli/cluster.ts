import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { CentroidalError, saveModel } from '../../index.js';
import { type RecordTable, hasRecords } from '../io/record-table.js';
import type { Table } from '../io/table.js';
import { type Scaling, measureColumns } from '../../core/model/scaling.js';
import { nearestName } from '../../core/runtime/names.js';
import { type TableModel, tableModel } from '../../tools/tables/model.js';
import type { ClusterFlags } from './cluster-flags.js';
import { clusterMatrix, findLayout } from './cluster-matrix.js';
import { clusterShards } from './cluster-shards.js';
import {
  FILE_HELP,
  addFitFlags,
  addReadFlags,
  badUsage,
  optionsOf,
  parseValue,
  readOptionsOf,
  wholeNumber,
} from './flags.js';
import { type Input, labelsByFileRow, readInput } from './input.js';
import { checkOutName, labelledRows } from './labelled-rows.js';
import { isCsr } from './matrix.js';
import { type Fit, METHODS } from './methods.js';
import { type Contents, type Output, planOutputs, writeOutputs } from './outputs.js';
import { scaleTable, takeLabels } from './prepare.js';
import { formatClusters, printJson, printLines, printWarnings } from './print.js';
import { type Clustered, centresOf } from './profile.js';
import { progress } from './progress.js';
import { type RecordFit, formatModes, recordSettings, refuseForRecords } from './records.js';
import { addVocabularyFlags, countWords, limitVocabulary } from './vocabulary.js';

/** Case and hyphens do not matter. */
function parseMethod(text: string): string {
  const plain = text.toLowerCase().replace(/[-_]/g, '');
  const names = Object.keys(METHODS);
  const name = names.find((other) => other.toLowerCase() === plain);
  if (name) return name;
  const nearest = nearestName(plain, names);
  const guess = nearest ? `Did you mean ${nearest}? ` : '';
  throw new InvalidArgumentError(`${guess}The methods are ${names.join(', ')}.`);
}

function describeMethods(): string {
  const width = Math.max(...Object.keys(METHODS).map((name) => name.length)) + 4;
  const entries = Object.entries(METHODS).flatMap(([name, { summary, options }]) => [
    `  ${name}`.padEnd(width) + summary,
    ...(`(${options})`.match(/\S.{0,54}(?= |$)/g) ?? []).map((line) => ' '.repeat(width) + line),
  ]);
  const example = 'cluster a.csv -k 50 --method miniBatchKmeans --option batchSize=4096';
  return `\nMethods, with their main options:\n${entries.join('\n')}\n\nExample:\n  centroidal ${example}`;
}

/** Starting centres are given in the file's units. Anything else is for the method to refuse. */
function scaleCentres(init: unknown, { means, scales }: Scaling): unknown {
  const scale = (value: unknown, j: number) =>
    typeof value === 'number' && j < means.length ? (value - means[j]) / scales[j] : value;
  if (!Array.isArray(init)) return init;
  // Bare numbers are centres only on a line. Elsewhere they can be the indices of rows.
  if (!init.every(Array.isArray) && means.length > 1) return init;
  return init.map((row) => (Array.isArray(row) ? row.map(scale) : scale(row, 0)));
}

function modelText({ table, fit, scaling }: Clustered, { missing }: ClusterFlags): string {
  const { columns } = table;
  const preparation = isCsr(table)
    ? { columns, idf: table.idf, wordCounts: (table.format === 'text' && !table.idf) || undefined }
    : { columns, fill: (scaling ?? measureColumns(table)).means, missing, scaling };
  return `${saveModel(tableModel(fit as unknown as TableModel['model'], preparation))}\n`;
}

function jsonWith(table: Table, fit: Fit, centroids: object): object {
  const { inertia, iterations, converged, sizes, warnings } = fit;
  const { columns } = table;
  const labels = labelsByFileRow(fit.labels, table);
  return {
    k: sizes.length,
    inertia,
    iterations,
    converged,
    columns,
    sizes,
    centroids,
    labels,
    warnings,
  };
}

function jsonOf(clustered: Clustered): object {
  const centres = centresOf(clustered);
  const listed = (value: unknown) => (typeof value === 'number' ? value : [...(value as [])]);
  const centroids = Array.isArray(centres)
    ? centres
    : Object.fromEntries(Object.entries(centres).map(([key, value]) => [key, listed(value)]));
  return jsonWith(clustered.table, clustered.fit, centroids);
}

function checkUsage({ method = 'kmeans', k, option, labels, save }: ClusterFlags): void {
  const { findsK, cannotPredict, options } = METHODS[method];
  if ((k ?? option?.k) === undefined && !findsK) {
    throw badUsage("required option '-k <n>' not specified. `centroidal choose-k` suggests one.");
  }
  if (options.split(' ').includes('labels') !== ((labels ?? option?.labels) !== undefined)) {
    const verb = labels === undefined ? 'needs' : 'does not take';
    throw badUsage(`${method} ${verb} --labels, the name of a column of labels.`);
  }
  if (save !== undefined && cannotPredict) {
    throw badUsage(`${method} cannot label new rows, so it has no model for --save.`);
  }
}

function methodOptions(flags: ClusterFlags, labels?: unknown[]) {
  const { k, algorithm, init, refine, restarts } = flags;
  const { onProgress } = progress;
  return optionsOf(flags, { k, algorithm, init, refine, restarts, labels, onProgress });
}

async function clusterRecords(
  input: Input,
  table: RecordTable,
  flags: ClusterFlags,
  outputs: Partial<Record<string, Output>>,
): Promise<void> {
  const { standardize, missing, report, method } = flags;
  refuseForRecords({ standardize, missing, report });
  const { records, columns, categorical } = table;
  const options = { ...methodOptions(flags), kind: 'records', columns, categorical };
  const fit = (await METHODS[String(method)].fit(records as never, options as never)) as RecordFit;
  const files: [Output, Contents][] = [];
  if (outputs.save) files.push([outputs.save, [`${saveModel(fit)}\n`]]);
  if (outputs.out) files.push([outputs.out, labelledRows(input, fit.labels, outputs.out.name)]);
  await writeOutputs(files);
  if (flags.json) printJson(table, jsonWith(table, fit, fit.modes));
  else printLines(formatModes(table, fit), outputs);
  printWarnings(fit);
}

async function cluster(names: string[], flags: ClusterFlags): Promise<void> {
  checkUsage(flags);
  if (names.length > 1 || flags.redis !== undefined) return clusterShards(names, flags);
  checkOutName(flags.out);
  const [file] = names;
  const { out, save, report, json } = flags;
  const inputs = flags.stopWords === undefined ? [file] : [file, flags.stopWords];
  const outputs = planOutputs({ out, save, report }, inputs, json);
  const layout = findLayout(file, flags);
  if (layout) return clusterMatrix(file, layout, methodOptions(flags), { outputs, json });
  const willReread = (out ?? flags.labels) !== undefined;
  const records = METHODS[flags.method ?? 'kmeans'].takesRecords
    ? recordSettings(flags)
    : undefined;
  const input = await readInput(file, readOptionsOf(flags), { willReread, records });
  const { table } = input;
  limitVocabulary(table, flags);
  if (hasRecords(table)) return clusterRecords(input, table, flags, outputs);
  const labels = flags.labels === undefined ? undefined : await takeLabels(input, flags.labels);
  const scaling = flags.standardize ? scaleTable(table) : undefined;

  const method = flags.method ?? (table.format === 'text' ? 'sphericalKmeans' : 'kmeans');
  const options = methodOptions(flags, labels);
  if (METHODS[method].takesCounts) countWords(table, flags.threads);
  if (scaling && options.init) options.init = scaleCentres(options.init, scaling);
  let fit;
  try {
    fit = await METHODS[method].fit(table as never, options as never);
  } catch (error) {
    if (!(error instanceof CentroidalError) || error.code !== 'UNSUPPORTED_INPUT') throw error;
    throw badUsage(`${method} cannot take ${table.format} files as asked: ${error.message}`);
  }
  const isCosine = METHODS[method].isCosine || options.metric === 'cosine';
  const clustered = { table, scaling, fit, method, isCosine };

  const files: [Output, Contents][] = [];
  if (outputs.save) files.push([outputs.save, [modelText(clustered, flags)]]);
  if (outputs.report) {
    progress.show('drawing the report');
    const { reportPage } = await import('./report/page.js');
    const title = file === '-' ? 'standard input' : path.basename(file);
    files.push([outputs.report, [reportPage(clustered, title, flags.threads)]]);
  }
  if (outputs.out) files.push([outputs.out, labelledRows(input, fit.labels, outputs.out.name)]);
  await writeOutputs(files);
  if (json) printJson(table, jsonOf(clustered));
  else printLines(formatClusters(clustered), outputs);
  printWarnings(fit);
}

export function addClusterCommand(program: Command): void {
  const command = program
    .command('cluster')
    .description('cluster the rows of a file, or of several as one table')
    .argument('<file...>', FILE_HELP)
    .optionsGroup('Clustering:')
    .option('-k <n>', 'the number of clusters', wholeNumber(1))
    .option('--method <name>', 'one of the methods below', parseMethod)
    .option('--algorithm <name>', "the method's algorithm, such as elkan or pddp")
    .option('--init <name>', 'the seeding, such as random; or centres as JSON', parseValue)
    .option('--refine [name]', 'search on for a better result: split-merge, breathing', parseValue)
    .option('--restarts <n>', 'fit this many times and keep the best (default: 1)', wholeNumber(1))
    .option('--redis <url>', 'have workers read the files and do the work')
    .option('--labels <column>', 'the column of predicted labels, for learningAugmented');
  addFitFlags(command)
    .optionsGroup('Output:')
    .option(
      '--out <file>',
      'write the rows with a cluster column; - prints them. For shards, a folder',
    )
    .option('--save <model>', 'write a model for predict')
    .option('--report <file.html>', 'write a page that shows the clusters')
    .option('--json', 'print only the whole result, as JSON');
  addReadFlags(addVocabularyFlags(command)).addHelpText('after', describeMethods).action(cluster);
}
