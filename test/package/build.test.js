import { expect, test } from 'vitest';
import { listModules } from '../../scripts/modules.js';
import { temporaryFolder, writeIn } from '../support/process.js';

const folder = temporaryFolder();

test('two entry files with the same name are refused', () => {
  for (const file of ['a/one.entry.ts', 'a/two.ts', 'b/two.entry.ts']) writeIn(folder, file, '');
  expect(listModules(folder)).toEqual([`${folder}/a/one.entry.ts`, `${folder}/b/two.entry.ts`]);
  writeIn(folder, 'b/one.entry.ts', '');
  expect(() => listModules(folder)).toThrow(/Two entry files are named one: .+a\/one.+b\/one/);
});
