import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import type { Command } from 'commander';
import { cannotRead } from '../io/system-errors.js';
import { CentroidalError, type RecordModel, loadModel } from '../../index.js';
import { hasRecords } from '../io/record-table.js';
import { type ReadOptions, type Table, counted, invalidFile } from '../io/table.js';
import { SAVED_FORM } from '../../core/model/model.js';
import { type Preparation, type TableModel, widthOfCentres } from '../../tools/tables/model.js';
import {
  FILE_HELP,
  type ReadFlags,
  addReadFlags,
  addThreadsFlag,
  badUsage,
  readOptionsOf,
} from './flags.js';
import { labelsByFileRow, readInput } from './input.js';
import { checkOutName, labelledRows } from './labelled-rows.js';
import { isCsr } from './matrix.js';
import { planOutputs, writeOutputs } from './outputs.js';
import { scaleTable } from './prepare.js';
import { describeColumns, formatSizes, printJson, printLines } from './print.js';
import { progress } from './progress.js';
import { recordsFor, settingsOfModel } from './records.js';
import { countWords } from './vocabulary.js';

interface PredictFlags extends ReadFlags {
  threads?: number;
  out?: string;
  json?: boolean;
}

/** A file from `saveModel` has a model, and nothing on how rows were prepared. */
type Opened = Partial<Preparation> & Pick<TableModel, 'model'> & { ofRecords?: RecordModel };

function openModel(file: string): Opened {
  let text;
  try {
    const bytes = fs.readFileSync(file === '-' ? 0 : file);
    text = String(bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes);
  } catch (error) {
    throw cannotRead(file, error);
  }
  const model = loadModel<TableModel>(text);
  const { type } = model[SAVED_FORM]();
  if ('classes' in (type === 'table' ? model.model : model)) {
    const message = `${file} is a classifier, which gives no clusters. Open it with loadModel.`;
    throw new CentroidalError('INVALID_MODEL', message);
  }
  if (type === 'geek-records') {
    return { model, columns: model.columns, ofRecords: model as unknown as RecordModel };
  }
  if ('predict' in model && 'sizes' in model) return type === 'table' ? model : { model };
  throw new CentroidalError('INVALID_MODEL', `${file} is a ${type} model, which gives no labels.`);
}

function readingFor(
  { columns, missing, idf, wordCounts }: Opened,
  flags: PredictFlags,
): ReadOptions {
  const options = readOptionsOf(flags);
  if (idf || wordCounts) {
    if (!flags.columns && (flags.format ?? 'text') === 'text') {
      return { ...options, columns, format: 'text' };
    }
    throw badUsage('The model was fitted on text, so it takes neither --columns nor --format.');
  }
  if (columns && flags.columns && flags.columns.length !== columns.length) {
    throw badUsage(`--columns must name ${counted(columns.length, 'column')}, as the model has.`);
  }
  return { ...options, columns: flags.columns ?? columns, missing: flags.missing ?? missing };
}

function matchToModel(table: Table, { model, idf, wordCounts, scaling }: Opened): void {
  if (table.format === 'text' && !idf && !wordCounts) {
    throw invalidFile('The file is text, but the model has no vocabulary.');
  }
  // An svmlight file need not use the last columns.
  if (isCsr(table)) table.cols = Math.max(table.cols, widthOfCentres(model) ?? 0);
  if (scaling) scaleTable(table, scaling);
  if (!isCsr(table) || table.format !== 'text') return;
  const unknown = table.indptr.filter((end, row) => end === table.indptr[row - 1]).length;
  if (unknown === 0) return;
  table.notes.push(`The model knows no word of ${counted(unknown, 'line')}: any label would do.`);
}

async function predict(modelFile: string, file: string, flags: PredictFlags): Promise<void> {
  const { out, json, threads } = flags;
  if (modelFile === '-' && file === '-') throw badUsage('Only one file can be standard input.');
  checkOutName(out);
  const outputs = planOutputs({ out }, [modelFile, file], json);
  const opened = openModel(modelFile);
  const { model, fill, idf, scaling, ofRecords } = opened;
  const willReread = out !== undefined;
  const reading = readingFor(opened, flags);
  if (ofRecords && flags.missing)
    throw badUsage('The model takes gaps as they are, so it needs no --missing.');
  const records = ofRecords && settingsOfModel(ofRecords, reading.columns ?? []);
  const input = await readInput(file, reading, { fill, idf, records, willReread });
  const { table } = input;
  if (opened.wordCounts) countWords(table, threads);
  matchToModel(table, opened);
  const rows = ofRecords && hasRecords(table) ? recordsFor(ofRecords, table) : table;
  const labels = model.predict(rows as Table, { threads, onProgress: progress.onProgress });
  const sizes = model.sizes.map(() => 0);
  for (const label of labels) sizes[label]++;
  if (outputs.out) {
    await writeOutputs([[outputs.out, labelledRows(input, labels, outputs.out.name)]]);
  }
  const [k, { columns }] = [sizes.length, table];
  if (json) return printJson(table, { k, columns, sizes, labels: labelsByFileRow(labels, table) });
  const lines = [
    `${counted(table.rows, 'row')} given to ${counted(k, 'cluster')}`,
    ...describeColumns(table, Boolean(scaling)),
    ...formatSizes(sizes),
    ...(willReread ? [] : ['', 'For the cluster of each row, add --out FILE, --out - or --json.']),
  ];
  printLines(lines, outputs);
}

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description("give new rows to a saved model's clusters")
    .argument('<model>', 'a file from cluster --save, or from saveModel')
    .argument('<file>', FILE_HELP)
    .option('--out <file>', 'write the rows with a cluster column; - prints them')
    .option('--json', 'print only the sizes and labels, as JSON');
  addReadFlags(addThreadsFlag(command)).action(predict);
}
