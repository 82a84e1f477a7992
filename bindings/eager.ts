// What Node loads at once. The rest of index.ts waits for its first use: see scripts/node-entries.js.

export { kmeans } from './kmeans/kmeans.js';
export { CentroidalError } from './core/runtime/errors.js';
