// Setting up the screen of bytes (assembly/core/distance/bytes.ts). Check `scope.hasRelaxedSimd` first.

import { PANEL_WIDTH } from '../../generated/core.js';
import {
  bytePanelBytes,
  byteRecordBytes,
  encodeByteRows,
  packBytePanels,
} from '../../generated/relaxed.js';
import { ByteScreen, type Panels, type ScreenedRows } from '../../generated/structs.js';
import { type Job, type Work, job } from '../runtime/job.js';
import type { Scope } from '../runtime/scope.js';
import type { Struct } from '../runtime/struct.js';

/** The cost of encoding four values. */
const WORD_COST = 60;

/** Encodes the rows of an int16 screen as bytes. The panels are not packed. */
export function* makeByteScreen(
  scope: Scope,
  rows: Struct<ScreenedRows>,
  centres: Struct<Panels>,
): Work<Struct<ByteScreen>> {
  const shape = rows.fields.matrix.fields;
  const words = Math.ceil(shape.cols / 4);
  const records = scope.allocate(shape.rows * scope.call(byteRecordBytes, words));
  const panels = scope.allocate(centres.fields.count * scope.call(bytePanelBytes, words));
  const bytes = scope.struct(ByteScreen, { rows, centres, words, records, panels });
  yield job(encodeByteRows, bytes, shape.rows, WORD_COST * words);
  return bytes;
}

export function packingBytes(bytes: Struct<ByteScreen>): Job {
  const { centres, words } = bytes.fields;
  return job(packBytePanels, bytes, centres.fields.count, PANEL_WIDTH * WORD_COST * words);
}
