import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { ROOT } from '../support/process.js';

const eslint = new ESLint({ cwd: ROOT });

async function complaints(filePath, text) {
  const [{ messages }] = await eslint.lintText(text, { filePath });
  return messages.map(({ messageId }) => messageId);
}

test.each([
  ['bindings/core/data/a.ts', '../runtime/scope.js', []],
  ['bindings/edge/cli/a.ts', '../../index.js', []],
  ['bindings/edge/distributed/kmeans/a.ts', '../../../kmeans/fit.js', []],
  ['bindings/methods/new/a.ts', './b.js', []],
  ['bindings/tools/new/a.ts', '../../methods/spherical/dense.js', []],
  ['bindings/core/data/a.ts', '../../kmeans/fit.js', ['upward']],
  ['bindings/methods/som/a.ts', '../../tools/text/tfidf.js', ['upward']],
  ['bindings/methods/som/a.ts', '../../index.js', ['upward']],
  ['bindings/core/model/a.ts', '../../load.js', ['upward']],
  ['bindings/methods/geek/a.ts', '../fastex/chain.js', ['upward']],
  ['bindings/load.ts', './edge/io/index.js', ['upward']],
  ['bindings/kmeans/a.ts', 'node:fs', ['patternWithCustomMessage']],
  ['bindings/unknown/a.ts', '../core/runtime/scope.js', ['misplaced']],
  ['bindings/methods/a.ts', './b.js', ['misplaced']],
  ['bindings/edge/cli/a.ts', '../../../test/support/run.js', ['misplaced']],
  ['assembly/methods/som/a.ts', '../../core/data/matrix', []],
  ['assembly/core/data/a.ts', '../../kmeans/means', ['upward']],
  ['assembly/methods/som/a.ts', '../geek/lists', ['upward']],
  ['assembly/unknown/a.ts', '../core/runtime/arrays', ['misplaced']],
  ['bench/a.js', '../bindings/index.ts', []],
  ['bench/a.js', '../bindings/moved.ts', ['missing']],
])('%s importing %s gets %j', async (file, target, expected) => {
  expect(await complaints(file, `import '${target}';`)).toEqual(expected);
});

test.each([
  "export * from '../../load.js';",
  "export { loadModel } from '../../load.js';",
  "await import('../../load.js');",
])('%s counts as an import', async (text) => {
  expect(await complaints('bindings/core/model/a.ts', text)).toEqual(['upward']);
});
