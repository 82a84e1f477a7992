#!/usr/bin/env node

import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { CentroidalError } from '../index.js';
import { addClusterCommand } from './cluster.js';
import { printable } from './print.js';

const BAD_DATA = 1;
const BAD_USAGE = 2;

function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (!(error instanceof CentroidalError)) throw error;
  console.error(`error: ${printable(error.message)}`);
  return error.code.endsWith('_OPTION') ? BAD_USAGE : BAD_DATA;
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  console.error(`error: Cannot write the output: ${error.message}.`);
  process.exitCode = BAD_DATA;
});

const program = new Command('centroidal')
  .description('Exact, fast clustering.')
  .version(createRequire(import.meta.url)('../../package.json').version)
  .exitOverride();
addClusterCommand(program);
program.parseAsync().catch((error: unknown) => {
  process.exitCode = reportFailure(error);
});
