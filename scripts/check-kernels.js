// Compiles the kernels, or the files named, with --pedantic. asc itself exits with 0 after a warning.

import fs from 'node:fs';
import asc from 'assemblyscript/asc';

const named = process.argv.slice(2);
const modules = fs.readdirSync('assembly/modules').map((file) => `assembly/modules/${file}`);
let diagnostics = 0;
const { error } = await asc.main(
  [...(named.length > 0 ? named : modules), '--pedantic', '--noEmit'],
  { stderr: process.stderr, reportDiagnostic: () => diagnostics++ },
);
if (error || diagnostics > 0) {
  console.error(error?.message ?? `The kernels have ${diagnostics} warning(s).`);
  process.exitCode = 1;
}
