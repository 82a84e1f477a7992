// Compiles the kernels, or the files named, with --pedantic. asc itself exits with 0 after a warning.

import asc from 'assemblyscript/asc';
import { flagsFor } from './compile-kernels.js';
import { isRelaxed, listModules } from './modules.js';

const named = process.argv.slice(2);
const modules = named.length > 0 ? named : listModules();
const groups = [modules.filter((entry) => !isRelaxed(entry)), modules.filter(isRelaxed)];
for (const entries of groups.filter((group) => group.length > 0)) {
  let diagnostics = 0;
  const flags = [...flagsFor(entries, 'debug'), '--pedantic', '--noEmit'];
  const { error } = await asc.main([...entries, ...flags], {
    stderr: process.stderr,
    reportDiagnostic: () => diagnostics++,
  });
  if (error || diagnostics > 0) {
    console.error(error?.message ?? `The kernels have ${diagnostics} warning(s).`);
    process.exitCode = 1;
  }
}
