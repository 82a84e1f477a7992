// One piece of work to compare across engines. It imports nothing of Node's, so pages load it too.

import { uniformSource } from './generate.js';

/** No Math.log or Math.cos, whose last bits can differ between engines. */
export function uniformMatrix(rows, cols) {
  return { data: new Float32Array(rows * cols).map(uniformSource(1)), rows, cols };
}

/** Large enough for threads, and for the screen of bytes. JSON keeps every bit of a finite number, so `bits` compares them. */
export function probe({ kmeans, nearestNeighbors, saveModel }, threads = 2) {
  const data = uniformMatrix(6000, 48);
  const model = kmeans(data, { k: 130, maxIterations: 8, threads });
  const distances = model.transform(uniformMatrix(5, 48)).data;
  const neighbors = nearestNeighbors(uniformMatrix(100, 24), { k: 3, threads });
  const bits = JSON.stringify([saveModel(model), model.labels.join(), distances, neighbors]);
  return { bits, threads: model.stats.threads };
}
