// How long an async fit holds up a page in Chromium, and how soon it obeys an abort.

import { ISOLATED, NO_BROWSER, findChromium, startBrowser } from '../../test/support/browser.js';
import { checkAtMost, printTable } from '../support/report.js';

/** In the page: the call itself, which copies the input, then the longest wait between timers. */
async function measureBlocking() {
  const data = window.uniformMatrix(100_000, 100);
  const start = performance.now();
  const fit = window.centroidal.kmeans.async(data, { k: 100, maxIterations: 10 });
  let last = performance.now();
  const call = last - start;
  let longest = 0;
  const tick = () => {
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
  };
  const timer = setInterval(tick, 1);
  await fit;
  tick();
  clearInterval(timer);
  return { call, longest };
}

/** In the page: from when the timer was due, not from when it ran, until the fit rejects. */
async function measureAbort(phase) {
  const DELAY = 20;
  const controller = new AbortController();
  let due, reached;
  const onProgress = (progress) => {
    reached = progress.phase;
    if (due || progress.phase !== phase) return;
    due = performance.now() + DELAY;
    setTimeout(() => controller.abort('stop'), DELAY);
  };
  const options = { k: 500, tolerance: 0, signal: controller.signal, onProgress };
  const fit = window.centroidal.kmeans.async(window.uniformMatrix(100_000, 16), options);
  if ((await fit.catch((reason) => reason)) === 'stop' && reached === phase) {
    return performance.now() - due;
  }
  throw new Error(`The fit was not stopped while ${phase}`);
}

export async function run({ rounds }) {
  if (!findChromium()) return console.log(`\nResponsiveness was SKIPPED. ${NO_BROWSER}`);
  const browser = await startBrowser();
  const records = [];
  try {
    for (const [name, headers] of Object.entries({ isolated: ISOLATED, 'not isolated': {} })) {
      const runs = [];
      // A new page each round, so that compiling and starting workers count.
      for (let round = 0; round < rounds; round++) {
        await browser.withPage(headers, async (page) => {
          const blocking = await page.evaluate(measureBlocking);
          const seeding = await page.evaluate(measureAbort, 'seeding');
          const iterating = await page.evaluate(measureAbort, 'iterating');
          runs.push({ ...blocking, seeding, iterating });
        });
      }
      const worst = (key) => Math.max(...runs.map((measured) => measured[key]));
      records.push({
        page: name,
        'the call, which copies': worst('call'),
        'longest block after it': worst('longest'),
        'abort while seeding': worst('seeding'),
        'abort while iterating': worst('iterating'),
      });
    }
  } finally {
    await browser.close();
  }
  printTable(`Milliseconds in Chromium ${browser.version}, the worst of ${rounds}`, records);
  const targets = {
    'longest block after it': 50,
    'abort while seeding': 100,
    'abort while iterating': 100,
  };
  for (const record of records) {
    for (const [key, most] of Object.entries(targets)) {
      checkAtMost(`${record.page}: ${key}`, record[key], most);
    }
  }
}
