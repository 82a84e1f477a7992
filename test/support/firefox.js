// Headless Firefox, without a driver: the page posts its result back to the server that gave it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { findProgram } from './browser.js';

export const NO_FIREFOX = 'No Firefox was found. Put firefox on the PATH, or set FIREFOX.';

export function findFirefox() {
  return findProgram(process.env.FIREFOX, ['firefox-esr', 'firefox']);
}

/** Our server is also the proxy and refuses the rest, so Firefox's own requests go nowhere. */
function writeProfile(port) {
  const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  const preferences = {
    'network.proxy.type': 1,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.http_port': port,
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.ssl_port': port,
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
  };
  const lines = Object.entries(preferences).map(
    (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`,
  );
  fs.writeFileSync(path.join(profile, 'user.js'), lines.join('\n'));
  return profile;
}

/** Runs a module that sets `globalThis.outcome` to a promise, and returns what that gives. */
export async function outcomeInFirefox(script, headers) {
  const page = `<!doctype html><script type="module" src="/script.js"></script><script type="module">
    const send = (value) => fetch('/outcome', { method: 'POST', body: JSON.stringify(value ?? null) });
    Promise.resolve(globalThis.outcome).then(send, (error) => send(String(error)));</script>`;
  const files = { '/': ['text/html', page], '/script.js': ['text/javascript', script] };
  const server = http.createServer(async (request, response) => {
    if (request.url === '/outcome') server.emit('outcome', JSON.parse(await text(request)));
    const [type, body] = files[request.url] ?? ['text/plain'];
    response.writeHead(body ? 200 : 404, { ...headers, 'Content-Type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const profile = writeProfile(port);
  const flags = ['--headless', '--no-remote', '--profile', profile, `http://127.0.0.1:${port}/`];
  const firefox = spawn(findFirefox(), flags, {
    stdio: 'ignore',
    env: { ...process.env, HOME: profile },
  });
  const exited = once(firefox, 'exit');
  try {
    return (await once(server, 'outcome', { signal: AbortSignal.timeout(90_000) }))[0];
  } finally {
    firefox.kill('SIGKILL');
    await exited;
    server.close().closeAllConnections();
    fs.rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}
