// The small files by which Node enters the package. Each lists an entry's public names, and takes them
// from the one CommonJS build, so any mix of `import` and `require` has one engine and one error class.

import { createRequire } from 'node:module';
import path from 'node:path';

/** Where that build is, in dist/. */
export const BUNDLES = 'cjs/bundles';

const pathFrom = (file, target) => `./${path.posix.relative(path.posix.dirname(file), target)}`;

/** Importing CommonJS would start Node's lexer for it, which takes milliseconds. */
function importedSource(target, names) {
  const exported = names.includes('default') ? 'default' : `const { ${names.join(', ')} } =`;
  return `import { createRequire } from 'node:module';
export ${exported} createRequire(import.meta.url)('${path.posix.normalize(target)}');\n`;
}

function requiredSource(target, names) {
  if (names.includes('default')) return `module.exports = require('${target}');\n`;
  const lines = names.map((name) => `exports.${name} = bundle.${name};\n`);
  return `const bundle = require('${target}');\n${lines.join('')}`;
}

/** Parsing every method takes longer than loading `kmeans` and running it, so they wait for a call. */
function laterSource(names) {
  const built = createRequire(import.meta.url)(`../dist/${BUNDLES}/index.js`);
  const lines = names.flatMap((name) => {
    if (typeof built[name] !== 'function' || /^[A-Z]/.test(name)) {
      throw new Error(`${name} is no plain function, so centroidal/kmeans must export it too`);
    }
    return [name, ...Object.keys(built[name]).map((form) => `${name}.${form}`)].map(
      (call) => `exports.${call} = (...parameters) => whole().${call}(...parameters);\n`,
    );
  });
  return `let loaded;\nconst whole = () => (loaded ??= require('./bundles/index.js'));\n${lines.join('')}`;
}

/** The texts of `file` in dist/cjs/ and in dist/node/. `exports` has the public names of each file. */
export function nodeEntrySources(file, exports) {
  const names = exports.get(file);
  if (file !== 'index.js') {
    return {
      required: requiredSource(pathFrom(`cjs/${file}`, `${BUNDLES}/${file}`), names),
      imported: importedSource(pathFrom(`node/${file}`, `${BUNDLES}/${file}`), names),
    };
  }
  const atOnce = exports.get('kmeans.js');
  const later = names.filter((name) => !atOnce.includes(name));
  return {
    required: requiredSource('./bundles/kmeans.js', atOnce) + laterSource(later),
    imported: importedSource('../cjs/index.js', names),
  };
}
