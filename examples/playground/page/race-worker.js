// JavaScript's lane. Its clock runs here, so starting the worker and sending it data are not counted.

import { plainKmeans } from './plain-kmeans.js';
import { timeLane } from './timing.js';

const REPORT_MILLISECONDS = 100;

let lastReport = 0;

function onIteration(iteration) {
  if (performance.now() - lastReport < REPORT_MILLISECONDS) return;
  lastReport = performance.now();
  postMessage({ iteration });
}

addEventListener('message', ({ data: { matrix, init, maxIterations } }) => {
  const fit = (limit) => plainKmeans(matrix, { init, maxIterations: limit, onIteration });
  timeLane(fit, maxIterations).then((result) => postMessage({ result }), reportError);
});
