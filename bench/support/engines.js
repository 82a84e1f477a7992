// Where our side of a benchmark runs: in this process, in another Node, or in a page of Chromium.
// Each has `load(data)`, and `time(method, options)` for one call on that data.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import * as centroidal from 'centroidal';
import { ISOLATED, startBrowser } from '../../test/support/browser.js';
import { receiveData, timeCall } from './engine-calls.js';

/** An object's typed arrays as one run of bytes, and all else as JSON. */
function pack(object) {
  const parts = [];
  let offset = 0;
  const json = JSON.stringify(object, (_, value) => {
    if (!ArrayBuffer.isView(value)) return value;
    parts.push(Buffer.from(value.buffer, value.byteOffset, value.byteLength));
    return { type: value.constructor.name, begin: offset, end: (offset += value.byteLength) };
  });
  return { json, bytes: Buffer.concat(parts) };
}

const optionsText = (options) =>
  JSON.stringify(options, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));

function startHere() {
  globalThis.centroidal = centroidal;
  return {
    name: `Node ${parseInt(process.versions.node)}`,
    load: (data) => void (globalThis.data = data),
    time: (method, options) => timeCall([method, optionsText(options)]),
    stop() {},
  };
}

async function startNode(execPath) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'centroidal-'));
  const child = fork(new URL('engine-child.js', import.meta.url), { execPath, execArgv: [] });
  const answer = async () => (await once(child, 'message'))[0];
  const ask = (request) => {
    child.send(request);
    return answer();
  };
  return {
    name: `Node ${parseInt(await answer())}`,
    async load(data) {
      const { json, bytes } = pack(data);
      const file = path.join(folder, 'data');
      fs.writeFileSync(file, bytes);
      await ask({ json, file });
    },
    time: (method, options) => ask({ call: [method, optionsText(options)] }),
    stop() {
      child.disconnect();
      fs.rmSync(folder, { recursive: true });
    },
  };
}

async function startChromium() {
  const browser = await startBrowser();
  let closePage, pageClosed;
  const page = await new Promise((resolve) => {
    pageClosed = browser.withPage(ISOLATED, (opened) => {
      resolve(opened);
      return new Promise((close) => (closePage = close));
    });
  });
  return {
    name: `Chromium ${parseInt(browser.version)}`,
    async load(data) {
      const { json, bytes } = pack(data);
      browser.serve('/data', bytes);
      await page.evaluate(`fetch('/data').then((reply) => reply.arrayBuffer())
        .then((buffer) => (${receiveData})(${JSON.stringify(json)}, buffer))
        .then(() => centroidal.init({ threads: navigator.hardwareConcurrency }))`);
    },
    time: (method, options) => page.evaluate(timeCall, [method, optionsText(options)]),
    async stop() {
      closePage();
      await pageClosed;
      await browser.close();
    },
  };
}

/** This process comes first, and only its times are judged. */
export async function startEngines({ node = [], chromium }) {
  return [
    startHere(),
    ...(await Promise.all(node.map(startNode))),
    ...(chromium ? [await startChromium()] : []),
  ];
}

/** Gives every engine the data. Returns a contender for each, by name; `options` gets the round. */
export async function contendersOn(engines, data, method, options) {
  for (const engine of engines) await engine.load(data);
  return Object.fromEntries(
    engines.map(({ name, time }) => [name, (round) => time(method, options(round))]),
  );
}
