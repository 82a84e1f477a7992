import { type Command, Option } from 'commander';
import { chooseK } from '../../index.js';
import { CRITERIA } from '../../tools/scores/choose-k.js';
import {
  FILE_HELP,
  type FitFlags,
  addFitFlags,
  addReadFlags,
  optionsOf,
  readOptionsOf,
  wholeNumber,
} from './flags.js';
import { readInput } from './input.js';
import { requireDense, scaleTable } from './prepare.js';
import {
  alignRight,
  describeColumns,
  printJson,
  printLines,
  printWarnings,
  shorten,
} from './print.js';
import { progress } from './progress.js';

interface ChooseKFlags extends FitFlags {
  min?: number;
  max?: number;
  criterion?: string;
}

async function choose(file: string, flags: ChooseKFlags): Promise<void> {
  const { min, max, criterion, standardize = false } = flags;
  const table = requireDense((await readInput(file, readOptionsOf(flags))).table, 'choose-k');
  if (standardize) scaleTable(table);
  const options = optionsOf(flags, { min, max, criterion, onProgress: progress.onProgress });
  const { k, scores, warnings } = chooseK(table, options);
  printWarnings({ warnings });
  if (flags.json) return printJson(table, { k, columns: table.columns, scores, warnings });
  const name = String(options.criterion ?? CRITERIA[0]);
  const body = scores.map((it) => [String(it.k), shorten(it.score, 4), shorten(it.inertia, 5)]);
  const lines = alignRight([['k', name, 'inertia'], ...body]);
  const isAtEnd = scores.length > 1 && k === scores[scores.length - 1].k;
  printLines([
    `Best k: ${k}, by ${name} on ${table.rows} rows`,
    ...describeColumns(table, standardize),
    '',
    ...lines.map((line, i) => (scores[i - 1]?.k === k ? `${line}  <- best` : line)),
    ...(isAtEnd ? ['', 'The best k is the largest that was tried: try a higher --max.'] : []),
  ]);
}

export function addChooseKCommand(program: Command): void {
  const criterion = new Option('--criterion <name>', 'the score; the first is the default');
  const command = program
    .command('choose-k')
    .description('score k-means over a range of k')
    .argument('<file>', FILE_HELP)
    .option('--min <n>', 'the least k to try (default: 2)', wholeNumber(2))
    .option('--max <n>', 'the most (default: from 10 to 64, by the rows)', wholeNumber(2))
    .addOption(criterion.choices(CRITERIA));
  addFitFlags(command).option('--json', 'print only the scores, as JSON');
  addReadFlags(command).action(choose);
}
