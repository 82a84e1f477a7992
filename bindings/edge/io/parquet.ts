// Parquet, through hyparquet, one row group at a time.

import type { Grid } from './grid.js';
import { MOST_HELD_BYTES, requireBytes, requireCells } from './limits.js';
import { importCompressors, importParquet, ownBuffer, readAs } from './peers.js';
import { gridOfRecords, numbered } from './records.js';
import type { ReadOptions } from './table.js';

const BUILT_IN_CODECS = ['UNCOMPRESSED', 'SNAPPY'];

export async function openParquet(bytes: Uint8Array, options: ReadOptions): Promise<Grid> {
  const { parquetMetadata, parquetReadObjects } = await importParquet(options);
  const file = ownBuffer(bytes);
  const metadata = await readAs('Parquet', () => parquetMetadata(file));
  const groups = metadata.row_groups;
  const chunks = groups.flatMap(({ columns }) => columns.flatMap((c) => c.meta_data ?? []));
  const total = (field: 'num_values' | 'total_uncompressed_size') =>
    chunks.reduce((sum, chunk) => sum + Number(chunk[field]), 0);
  const rows = Math.max(Number(metadata.num_rows), 1);
  requireCells(rows, Math.ceil(total('num_values') / rows));
  requireBytes(total('total_uncompressed_size'), MOST_HELD_BYTES, 'The unpacked file');
  const codec = chunks.find((chunk) => !BUILT_IN_CODECS.includes(chunk.codec))?.codec;
  const compressors = codec && (await importCompressors(codec, options));

  async function* items() {
    let rowStart = 0;
    for (const group of groups) {
      if (options.signal?.aborted) throw options.signal.reason;
      const rowEnd = rowStart + Number(group.num_rows);
      const request = { file, metadata, compressors, rowStart, rowEnd };
      yield numbered(await readAs('Parquet', () => parquetReadObjects(request)), rowStart + 1);
      rowStart = rowEnd;
    }
  }
  return gridOfRecords(items(), 'Row', options);
}
