// The kernel methods that scale, on all of MNIST's training set, beside plain k-means.

import { competitiveLearning, kernelKmeans, kmeans, normalizedMutualInformation } from 'centroidal';
import { MissingData, readData } from '../support/data.js';
import { isolated, withPeakMemory } from '../support/isolated.js';
import { balanceOf } from '../support/kernel-methods.js';
import { checkAtMost, printTable } from '../support/report.js';

const METHODS = {
  'k-means': kmeans,
  nystroem: kernelKmeans,
  cats: kernelKmeans,
  pakcl: competitiveLearning,
};

export async function fitMnist(algorithm) {
  const matrix = readData('mnist-train');
  const options = algorithm === 'k-means' ? { k: 10 } : { k: 10, algorithm };
  const { seconds, peak, result } = await withPeakMemory(() => METHODS[algorithm](matrix, options));
  return {
    algorithm,
    seconds,
    iterations: result.iterations,
    NMI: normalizedMutualInformation(result.labels, readData('mnist-train.labels').data),
    'deviation of sizes': balanceOf(result).deviation,
    'peak MB': peak,
  };
}

export function run() {
  try {
    readData('mnist-train.labels');
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    return console.error(`${error.message}: kernel-methods is skipped.`);
  }
  const records = Object.keys(METHODS).map((name) => isolated(import.meta.url, 'fitMnist', name));
  printTable('mnist-train, 60,000 x 784, k = 10; its kernel matrix would take 14,400 MB', records);
  for (const record of records)
    checkAtMost(`${record.algorithm}: peak MB`, record['peak MB'], 1000);
}
