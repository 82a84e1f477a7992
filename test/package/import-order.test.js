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

// The text stands in for the file, and all others are read from the disk.
test.each([
  ['bindings/core/runtime/errors.ts', './options.js', ['files']],
  ['bindings/core/runtime/errors.ts', './errors.js', ['files']],
  ['bindings/kmeans/strategies/index.ts', '../options.js', ['files']],
  ['bindings/edge/distributed/layout.ts', './coordinator.js', ['files']],
  ['bindings/load.ts', './index.js', ['files']],
  ['assembly/core/runtime/lanes.ts', '../data/matrix', ['files']],
  ['bindings/core/runtime/a.ts', '../data/input.js', ['folders']],
  ['bindings/core/data/deep/a.ts', '../../model/save.js', ['folders']],
  ['bindings/tools/text/a.ts', '../tables/model.js', ['folders']],
  ['bindings/edge/io/a.ts', '../cli/flags.js', ['folders']],
  ['assembly/core/runtime/a.ts', '../data/matrix', ['folders']],
  ['bindings/core/runtime/a.ts', './options.js', []],
  ['bindings/core/new/a.ts', '../model/save.js', []],
  ['bindings/kmeans/seeding/a.ts', '../fit.js', []],
])('%s importing %s closes a circle of %j', async (file, target, expected) => {
  expect(await complaints(file, `import '${target}';`)).toEqual(expected);
});

test.each([
  "export type { Rule } from './options.js';",
  "import type { Rule } from './options.js'; export type Check = Rule<1>;",
  "export type Check = import('./options.js').Rule<1>;",
])('%s closes a circle too, and the message shows the way round', async (text) => {
  const [{ messages }] = await eslint.lintText(text, {
    filePath: 'bindings/core/runtime/errors.ts',
  });
  expect(messages).toHaveLength(1);
  expect(messages[0].message).toMatch(/errors\.ts > \S+\/options\.ts > \S+\/errors\.ts/);
});
