import { expect } from 'vitest';
import { originalRows } from '../../bindings/edge/io/original-rows.ts';
import { CentroidalError } from '../../bindings/core/runtime/errors.ts';

export async function expectRefusal(reading, message, code = 'INVALID_FILE') {
  const error = await reading.then(
    (table) => table,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(CentroidalError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
}

export async function* inPieces(bytes, size) {
  for (let i = 0; i < bytes.length; i += size) yield bytes.subarray(i, i + size);
}

export async function allRows(source, table, options) {
  const { batches, ...rest } = await originalRows(source, table, options);
  const rows = [];
  for await (const batch of batches) for (const row of batch) rows.push(row);
  return { ...rest, rows };
}
