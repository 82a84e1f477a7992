// Entry points for Node itself, which has no bundler to drop what a program does not use. Parsing the
// whole library takes longer than a small fit, so all but `kmeans` is required on first use. That needs
// CommonJS, which `import` then shares: a program gets one engine and one CentroidalError either way.

import { createRequire } from 'node:module';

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
