import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { hideCredentials } from '../distributed/redis/address.js';
import { CentroidalError } from '../../index.js';
import { addChooseKCommand } from './choose-k.js';
import { addClusterCommand } from './cluster.js';
import { withFlagNames } from './flags.js';
import { addPredictCommand } from './predict.js';
import { printable } from './print.js';
import { progress } from './progress.js';
import { addWorkerCommand } from './worker.js';

export const BAD_DATA = 1;
const BAD_USAGE = 2;

const EXAMPLES = `
Examples:
  centroidal choose-k shops.csv --standardize
  centroidal cluster shops.csv -k 4 --standardize --save model.json
  centroidal predict model.json new-shops.csv --out labelled.csv
  centroidal cluster reviews.txt -k 20 --report topics.html`;

function reportFailure(error: unknown): number {
  progress.clear();
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (!(error instanceof CentroidalError)) throw error;
  console.error(`error: ${printable(hideCredentials(withFlagNames(error.message)))}`);
  return error.code.endsWith('_OPTION') ? BAD_USAGE : BAD_DATA;
}

/** Runs a command line, and returns its exit code. */
export async function run(words: string[]): Promise<number> {
  const program = new Command('centroidal')
    .description('Exact, fast clustering.')
    .version(createRequire(import.meta.url)('centroidal/package.json').version)
    .configureOutput({ outputError: (text, write) => write(hideCredentials(text)) })
    .exitOverride();
  addClusterCommand(program);
  addPredictCommand(program);
  addChooseKCommand(program);
  addWorkerCommand(program);
  program.addHelpText('after', EXAMPLES);
  return program.parseAsync(words, { from: 'user' }).then(() => 0, reportFailure);
}
