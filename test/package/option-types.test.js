import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, temporaryFolder, writeIn } from '../support/process.js';
import { ENTRIES } from './consumer.js';
import { optionalInputs } from './option-types.js';

const folder = temporaryFolder();

test('every option of every function and model accepts undefined', () => {
  const files = ENTRIES.map(({ types }) => path.join(ROOT, types));
  const { accepting, refusing } = optionalInputs(files, path.join(ROOT, 'dist/esm'));
  expect(refusing).toEqual([]);
  expect(accepting).toContain('kmeans/options.d.ts: restarts');
  expect(accepting).toContain('edge/compat/ml-kmeans.d.ts: tolerance');
});

test('an option that refuses it is found wherever it stands, and no field of a result is', () => {
  const source = `interface Method<P extends unknown[], R> { (...all: P): R }
    interface Model { result?: number; predict: Method<[rows: 1, options?: { ofMethod?: 1 }], 1> }
    export declare function fit(options: { first?: 1; good?: 1 | undefined }): 1;
    export declare function fit(options?: { nested: { deep?: 1 }[] } & Partial<{ mapped: 1 }>): Promise<Model>;
    export declare class Fitter { constructor(options: { size?: 1; on(event: { told?: 1 }): void }) }
    export {};`;
  const { accepting, refusing } = optionalInputs([writeIn(folder, 'a.d.ts', source)], folder);
  expect(accepting).toEqual(['a.d.ts: good']);
  expect(refusing).toEqual(
    ['first', 'deep', 'mapped', 'ofMethod', 'size'].map((name) => `a.d.ts: ${name}`),
  );
});
