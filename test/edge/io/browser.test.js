import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { NO_BROWSER, findChromium, mustSkip, startBrowser } from '../../support/browser.js';
import { ROOT } from '../../support/process.js';
import { xlsxFile } from '../../support/xlsx.js';

const FILES = [
  gzipSync(`name;x\n${'"a;b";1,5\n'.repeat(200_000)}`),
  xlsxFile({ A: [['x'], [1.5]] }),
  parquetWriteBuffer({ columnData: [{ name: 'x', data: [1.5], type: 'DOUBLE' }] }),
];

test.skipIf(mustSkip(findChromium(), NO_BROWSER))(
  'reads files in Chromium',
  async () => {
    const { outputFiles, warnings } = await build({
      stdin: { contents: "export { readTable } from 'centroidal/io';", resolveDir: ROOT },
      bundle: true,
      globalName: 'io',
      write: false,
    });
    expect(warnings).toEqual([]);
    async function readInPage(bytes) {
      const table = await globalThis.io.readTable(new Blob([Uint8Array.from(bytes)]));
      return [table.format, table.rows, table.data.at(-1)];
    }
    const browser = await startBrowser();
    try {
      const found = await browser.withPage({}, async (page) => {
        await page.addScriptTag({ content: outputFiles[0].text });
        return Promise.all(
          FILES.map((file) => page.evaluate(readInPage, [...new Uint8Array(file)])),
        );
      });
      expect(found).toEqual([
        ['csv', 200_000, 1.5],
        ['xlsx', 1, 1.5],
        ['parquet', 1, 1.5],
      ]);
    } finally {
      await browser.close();
    }
  },
  60_000,
);
