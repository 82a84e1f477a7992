// Entry points for Node itself, which has no bundler to drop what a program does not use. Parsing the
// whole library takes longer than a small fit, so all but the plain `kmeans` is required on first use.
// That needs CommonJS, which `import` then shares: either way there is one engine and one error class.

import { createRequire } from 'node:module';
import path from 'node:path';

const requireBuilt = (entry) => createRequire(import.meta.url)(`../dist/cjs/${entry}.js`);

export function lazyIndexSource() {
  const eager = requireBuilt('eager');
  const lines = Object.entries(requireBuilt('index')).map(([name, value]) => {
    if (name in eager) return `exports.${name} = eager.${name};`;
    if (typeof value !== 'function') throw new Error(`${name} is no function, so it must be eager`);
    const call = (path) => `(...parameters) => whole().${path}(...parameters)`;
    const later = value.async ? `\nexports.${name}.async = ${call(`${name}.async`)};` : '';
    return `exports.${name} = ${call(name)};${later}`;
  });
  const head = [
    "const eager = require('./eager.js');",
    "const whole = () => require('./index.js');",
  ];
  return `'use strict';\n${[...head, ...lines].join('\n')}\n`;
}

/** The ES module that stands in dist/node/ for a CommonJS entry. */
export function wrapperSource(entry) {
  const built = requireBuilt(entry);
  const up = '../'.repeat(entry.split('/').length);
  // Importing CommonJS would start Node's lexer for it, which takes milliseconds.
  const load = `import { createRequire } from 'node:module';
const built = createRequire(import.meta.url)('${up}cjs/${entry === 'index' ? 'lazy' : entry}.js');\n`;
  if (typeof built === 'function') return `${load}export default built;\n`;
  return `${load}export const { ${Object.keys(built).join(', ')} } = built;\n`;
}

const GETTER =
  /Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s*enumerable: true,\s*get: function ?\(\) \{\s*return ([\w$]+);\s*\}\s*\}\);/g;

/** No export is ever reassigned, so none needs the getter that the bundler gives to each of hundreds. */
export const plainExports = {
  name: 'plain-exports',
  renderChunk: (code) => code.replace(GETTER, 'exports.$1 = $2;'),
};

/** What `kmeans` needs only for an option or for sparse rows, by the file that imports it. */
const DEFERRED = {
  'kmeans/kmeans': ['./sparse/fit'],
  'kmeans/refine/index': ['./breathing', './search', './split-merge'],
  'kmeans/seeding/index': ['./kd-density', './multi-tree'],
  'kmeans/sparse/strategies': ['./bounds'],
  // prettier-ignore
  'kmeans/strategies/index': [
    './block-vector', './elkan', './elkan-hamerly', './hamerly', './marigold', './stepwise', './yinyang',
  ],
  'core/model/centroid-model': ['../distance/sparse-queries'],
};
const DEFERRED_FILES = Object.entries(DEFERRED).flatMap(([importer, files]) =>
  files.map((file) => path.resolve('bindings', importer, '..', `${file}.ts`)),
);
const DEFERRED_ENTRY = '\0deferred';

/** The bundler leaves a call of this name alone. It becomes `require` in the output. */
const LATER = 'REQUIRE_LATER';

function deferImport(code, importer, file) {
  const statement = new RegExp(`import \\{([^}]+)\\} from '${file}.js';`);
  if (!statement.test(code)) throw new Error(`${importer} does not import ${file}`);
  const index = DEFERRED_FILES.indexOf(path.resolve(importer, '..', `${file}.ts`));
  return code.replace(statement, (_, list) => {
    const names = list.replace(/type \w+/g, '').match(/\w+/g);
    if (names.some((name) => !/^[a-z]/.test(name)))
      throw new Error(`Only functions can wait: ${list}`);
    const target = `${LATER}('./deferred.js').file${index}`;
    return names.map((name) => `const ${name} = (...all) => ${target}.${name}(...all);`).join('');
  });
}

/** Leaves each Wasm binary, and the deferred functions, in files that are required on first use. */
export const deferredLoading = {
  name: 'deferred-loading',
  resolveId: (id) => (id === 'bindings/deferred' ? DEFERRED_ENTRY : null),
  load: (id) =>
    id === DEFERRED_ENTRY
      ? DEFERRED_FILES.map((file, i) => `export * as file${i} from ${JSON.stringify(file)};`).join(
          '',
        )
      : null,
  transform(code, id) {
    const name = path.relative('bindings', id).replaceAll(path.sep, '/').replace(/\.ts$/, '');
    if (name in DEFERRED)
      return DEFERRED[name].reduce((rest, file) => deferImport(rest, id, file), code);
    if (!name.startsWith('generated/')) return null;
    return code.replace(/base64: '(.+?)'/, (_, base64) => {
      const fileName = `wasm/${path.basename(name)}.json`;
      this.emitFile({ type: 'asset', fileName, source: `"${base64}"` });
      return `get base64() { return ${LATER}('./${fileName}'); }`;
    });
  },
  renderChunk(code, { fileName }) {
    const top = '../'.repeat(fileName.split('/').length - 1) || './';
    return code.replace(new RegExp(`${LATER}\\((['"])\\./`, 'g'), `require($1${top}`);
  },
};

/** Each file takes Node about a millisecond to find, so all that `kmeans` needs at once is one chunk. */
export const EAGER_CHUNK = { name: 'eager', test: /bindings[\\/]eager\.ts$/ };
