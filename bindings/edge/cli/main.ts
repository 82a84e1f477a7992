#!/usr/bin/env node

import { BAD_DATA, run } from './program.js';

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  console.error(`error: Cannot write the output: ${error.message}.`);
  process.exitCode = BAD_DATA;
});

run(process.argv.slice(2)).then((code) => (process.exitCode ||= code));
