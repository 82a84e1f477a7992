import { createRequire } from 'node:module';
import { expect, test } from 'vitest';

test.each([
  ['import', (name) => import(name)],
  ['require', createRequire(import.meta.url)],
])('centroidal/io loads by %s, and throws the errors of the main entry', async (_, load) => {
  const { readSvmlight } = await load('centroidal/io');
  expect(readSvmlight('1 3:2').cols).toBe(3);
  expect(() => readSvmlight('')).toThrow((await load('centroidal')).CentroidalError);
});
