// Bundles the page in memory and serves it to this machine alone.

import { once } from 'node:events';
import http from 'node:http';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

const PAGE = fileURLToPath(new URL('page', import.meta.url));

const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};

const HEADERS = {
  // These two let threads share memory.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; " +
    "style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Every file by its address. Requests are looked up here, and never reach the disk. */
async function bundle() {
  const { outputFiles } = await build({
    absWorkingDir: PAGE,
    entryPoints: ['index.html', 'icon.svg', 'style.css', 'main.js', 'race-worker.js'],
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    splitting: true,
    format: 'esm',
    outdir: '.',
    allowOverwrite: true,
    write: false,
  });
  return new Map(outputFiles.map((file) => [`/${path.basename(file.path)}`, file.contents]));
}

async function serve(port) {
  const files = await bundle();
  const server = http.createServer(({ url }, response) => {
    const name = url.split('?')[0].replace(/^\/$/, '/index.html');
    const body = files.get(name);
    const type = body ? TYPES[path.extname(name)] : 'text/plain';
    response.writeHead(body ? 200 : 404, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` });
    response.end(body ?? 'Not found\n');
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address();
}

try {
  const { values } = parseArgs({ options: { port: { type: 'string', default: '8137' } } });
  const { address, port } = await serve(Number(values.port));
  console.log(`The playground is at http://${address}:${port}/ (Ctrl-C stops it).`);
} catch (error) {
  console.error(error.message);
  if (error.code === 'EADDRINUSE') console.error('Try: npm run playground -- --port 0');
  process.exitCode = 1;
}
