// The thread on which a worker holds its shards. It is an entry of its own in the build.

import { parentPort, workerData } from 'node:worker_threads';
import { Holder } from '../distributed/holder.js';

const holder = new Holder(workerData);

parentPort?.on('message', async ([order, message]: Uint8Array[]) => {
  parentPort?.postMessage(await holder.serve(order, message));
});
