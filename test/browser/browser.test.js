import * as centroidal from 'centroidal';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ISOLATED, NO_BROWSER, findChromium, mustSkip, startBrowser } from '../support/browser.js';
import { probe, uniformMatrix } from '../support/probe.js';

const hasBrowser = !mustSkip(findChromium(), NO_BROWSER);

const policy = (text) => ({ ...ISOLATED, 'Content-Security-Policy': text });
const NO_BLOBS = policy("script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'");

// The functions given to `evaluate` run in the page.
async function initAndProbe(options) {
  await window.centroidal.init(options);
  return window.probe(window.centroidal);
}

/** Counts the chunks that the page's own thread finishes, so the rest were done by workers. */
async function countChunks() {
  const { store, sub } = Atomics;
  const PENDING = 16;
  const chunks = { all: 0, own: 0 };
  Atomics.store = (slots, index, value) => {
    if (index === PENDING) chunks.all += value;
    return store(slots, index, value);
  };
  Atomics.sub = (slots, index, value) => {
    if (index === PENDING) chunks.own += value;
    return sub(slots, index, value);
  };
  await window.centroidal.init({ threads: 2 });
  let result;
  for (let i = 0; i < 100 && chunks.own === chunks.all; i++) {
    await new Promise((resolve) => setTimeout(resolve, 10));
    result = window.probe(window.centroidal);
  }
  return { result, byWorkers: chunks.all - chunks.own };
}

describe.skipIf(!hasBrowser)('in Chromium', () => {
  let browser, bits;
  beforeAll(async () => {
    ({ bits } = probe(centroidal, 1));
    browser = await startBrowser();
  });
  afterAll(() => browser?.close());
  const inPage = (headers, ...call) => browser.withPage(headers, (page) => page.evaluate(...call));

  test("with COOP and COEP, workers take part and give Node's bits", async () => {
    const { result, byWorkers } = await inPage(ISOLATED, countChunks);
    expect(result).toEqual({ bits, threads: 2 });
    expect(byWorkers).toBeGreaterThan(0);
  });

  test("without them, one thread gives Node's bits", async () => {
    expect(await inPage({}, () => window.probe(window.centroidal))).toEqual({ bits, threads: 1 });
  });

  test('a plain call before any worker has started does not wait for one', async () => {
    expect((await inPage(ISOLATED, () => window.probe(window.centroidal))).bits).toBe(bits);
  });

  test.each([
    ['forbids blob workers', NO_BLOBS, undefined, 1],
    ['forbids blob workers, with workerUrl', NO_BLOBS, '/worker.js', 2],
    ['forbids blob workers, with a wrong workerUrl', NO_BLOBS, '/missing.js', 1],
    ['allows blob workers', policy("script-src 'self' 'wasm-unsafe-eval' blob:"), undefined, 2],
    ['requires Trusted Types', policy("require-trusted-types-for 'script'"), undefined, 1],
  ])('under a policy that %s', async (_, headers, workerUrl, threads) => {
    const result = await inPage(headers, initAndProbe, { threads: 2, workerUrl });
    expect(result).toEqual({ bits, threads });
  });

  test('a policy that forbids WebAssembly gets an error naming the directive', async () => {
    const errors = await inPage(policy("script-src 'self'"), async () => {
      // Code that a debugger evaluates is exempt from the policy until it first yields.
      await new Promise((resolve) => setTimeout(resolve));
      const { init, kmeans } = window.centroidal;
      const outcomes = await Promise.allSettled([init(), kmeans.async([1, 2], { k: 1 })]);
      return outcomes.map(({ reason }) => `${reason?.code}: ${reason?.message}`);
    });
    const named = expect.stringMatching(
      /^UNSUPPORTED_ENGINE.*add 'wasm-unsafe-eval' to script-src/s,
    );
    expect(errors).toEqual([named, named]);
  });

  test.each([
    ['with', ISOLATED],
    ['without', {}],
  ])('%s threads, a timer aborts an async fit and the next one works', async (_, headers) => {
    const outcome = await inPage(headers, async () => {
      const { kmeans } = window.centroidal;
      const signal = AbortSignal.timeout(20);
      const endless = { k: 100, restarts: 1e6, signal };
      const error = await kmeans.async(window.uniformMatrix(20_000, 8), endless).catch((e) => e);
      const { inertia } = await kmeans.async(window.uniformMatrix(5000, 8), { k: 30 });
      return { aborted: error === signal.reason, inertia };
    });
    const { inertia } = centroidal.kmeans(uniformMatrix(5000, 8), { k: 30 });
    expect(outcome).toEqual({ aborted: true, inertia });
  });
});
