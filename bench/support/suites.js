import fs from 'node:fs';

/**
 * Imports the files of a folder that the command line names, or all of them.
 * Returns `[name, module]` pairs.
 */
export async function importSuites(folder, wanted) {
  const names = fs
    .readdirSync(folder)
    .filter((file) => file.endsWith('.js'))
    .map((file) => file.slice(0, -3));
  const unknown = wanted.filter((name) => !names.includes(name));
  if (unknown.length > 0) {
    console.error(`Unknown: ${unknown.join(', ')}. Choose from: ${names.join(', ')}.`);
    process.exit(2);
  }
  const chosen = wanted.length > 0 ? wanted : names;
  return Promise.all(
    chosen.map(async (name) => [name, await import(new URL(`${name}.js`, folder))]),
  );
}
