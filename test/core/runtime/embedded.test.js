import { expect, test } from 'vitest';
import { decodeBinary } from '../../../bindings/core/runtime/embedded.ts';
import { encodeBinary } from '../../../scripts/generate-bindings.js';

test('every byte comes back, from text that a string literal holds as it is', () => {
  const bytes = Uint8Array.from({ length: 512 }, (_, i) => (i < 256 ? i : 511 - i));
  const text = encodeBinary(bytes);
  expect(decodeBinary(text)).toEqual(bytes);
  expect(JSON.stringify(text)).toBe(`"${text}"`);
});
