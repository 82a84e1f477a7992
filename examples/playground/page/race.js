// The same k-means three ways. The lanes take turns, so that none takes a core from another.

import { kmeans, seedCentroids } from 'centroidal';
import { element, ui } from './dom.js';
import { counted, duration, rounded } from './format.js';
import { timeLane } from './timing.js';

const MOST_ITERATIONS = 100;

function inLibrary(options) {
  return (matrix, init, signal, onIteration) => {
    const onProgress = ({ phase, iteration }) => phase === 'iterating' && onIteration(iteration);
    const settings = { ...options, k: init.length, init, tolerance: 0, signal, onProgress };
    const fit = (maxIterations) => kmeans.async(matrix, { ...settings, maxIterations });
    return timeLane(fit, MOST_ITERATIONS);
  };
}

function inWorker(matrix, init, signal, onIteration) {
  signal.throwIfAborted();
  const worker = new Worker('race-worker.js', { type: 'module' });
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    worker.onerror = ({ message }) => reject(new Error(message ?? 'The worker did not load.'));
    worker.onmessage = ({ data }) =>
      data.result ? resolve(data.result) : onIteration(data.iteration);
    worker.postMessage({ matrix, init, maxIterations: MOST_ITERATIONS });
  }).finally(() => worker.terminate());
}

const LANES = [
  ['centroidal, its own choice', inLibrary({})],
  ['centroidal, Lloyd, 1 thread', inLibrary({ algorithm: 'lloyd', threads: 1 })],
  ['JavaScript, Lloyd, 1 thread', inWorker],
].map(([name, run]) => {
  const [time, bar] = [element('strong'), element('progress')];
  bar.ariaLabel = name;
  ui.lanes.append(element('li', element('span', name), time, bar));
  return { run, time, bar };
});

function judge(results) {
  const [own, , plain] = results;
  const ratio = plain.milliseconds / own.milliseconds;
  const [winner, factor] = ratio >= 1 ? ['centroidal', ratio] : ['JavaScript', 1 / ratio];
  const speed = Number.isFinite(factor)
    ? `${winner} was ${rounded(factor, 2)} times as fast`
    : 'Too quick to compare';
  const differing = own.labels.filter((label, i) => results.some((r) => r.labels[i] !== label));
  const agreement = differing.length
    ? `The lanes disagree on ${counted(differing.length, 'row')}.`
    : 'Every row has the same label in all three.';
  const { algorithm, threads } = own.stats;
  const choice = `centroidal chose ${algorithm} on ${counted(threads, 'thread')}.`;
  return `${speed}, over ${counted(own.iterations, 'iteration')}. ${agreement} ${choice}`;
}

export function clearRace() {
  for (const { time, bar } of LANES) [time.textContent, bar.value] = ['–', 0];
  ui.verdict.textContent = '';
}

export async function race(matrix, { k, seed, signal }) {
  clearRace();
  const init = await seedCentroids.async(matrix, { k, seed, signal });
  const results = [];
  for (const { run, time, bar } of LANES) {
    const iterations = results[0]?.iterations ?? MOST_ITERATIONS;
    time.textContent = 'running';
    try {
      results.push(await run(matrix, init, signal, (done) => (bar.value = done / iterations)));
    } catch (error) {
      [time.textContent, bar.value] = ['–', 0];
      throw error;
    }
    [time.textContent, bar.value] = [duration(results.at(-1).milliseconds), 1];
  }
  const slowest = Math.max(...results.map(({ milliseconds }) => milliseconds));
  LANES.forEach(({ bar }, i) => (bar.value = results[i].milliseconds / (slowest || 1)));
  ui.verdict.textContent = judge(results);
}
