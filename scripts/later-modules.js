// Node has no bundler to drop what a program does not use, and parsing takes longer than a small fit.
// So in the CommonJS build, these imports lead to generated stand-ins, whose functions load the real
// ones at their first call. No source or output is changed.

import path from 'node:path';

/** What a small dense fit with default options never calls, by the file that imports it. */
const LATER = {
  'kmeans/kmeans': ['./refine/refining', './sparse/fit'],
  'kmeans/seeding/index': ['./afk-mc2', './kd-density', './multi-tree', './rdbi'],
  'kmeans/sparse/strategies': ['./bounds'],
  'kmeans/strategies/auto': ['./kd-tree'],
  'kmeans/strategies/index': [
    './block-vector',
    './elkan',
    './elkan-hamerly',
    './hamerly',
    './kd-tree',
    './marigold',
    './stepwise',
    './yinyang',
  ],
  'core/distance/nearest': ['./sieve'],
  'kmeans/problem': ['../core/distance/sieve'],
  'core/model/centroid-model': ['../distance/sparse-queries'],
};

const fileOf = (...parts) => `${path.resolve('bindings', ...parts)}.ts`;
const IMPORTS = new Map(
  Object.entries(LATER).map(([importer, targets]) => [fileOf(importer), targets]),
);
const FILES = [
  ...new Set(
    Object.entries(LATER).flatMap(([importer, targets]) =>
      targets.map((target) => fileOf(importer, '..', target)),
    ),
  ),
];

/** The entry that holds the real modules, and the file that it becomes. */
export const LATER_ENTRY = '\0later';
const LATER_FILE = './later.js';
const STAND_IN = '\0stand-in-';

export const laterModules = {
  name: 'later-modules',
  resolveId(source, importer) {
    if (source === LATER_ENTRY) return source;
    if (source === LATER_FILE) return { id: source, external: true };
    const target = IMPORTS.get(importer)?.find((name) => source === `${name}.js`);
    return target ? STAND_IN + FILES.indexOf(fileOf(importer, '..', target)) : null;
  },
  async load(id) {
    if (id === LATER_ENTRY) {
      return FILES.map((file, i) => `export * as file${i} from ${JSON.stringify(file)};`).join(
        '\n',
      );
    }
    if (!id.startsWith(STAND_IN)) return null;
    const index = Number(id.slice(STAND_IN.length));
    const { exports } = await this.load({ id: FILES[index] });
    // Only a function can wait. A class or a constant is left out, so importing one fails the build.
    return exports
      .filter((name) => /^[a-z]/.test(name))
      .map(
        (name) =>
          `export const ${name} = (...all) => require('${LATER_FILE}').file${index}.${name}(...all);`,
      )
      .join('\n');
  },
};
