// The program of another Node in engines.js.

import fs from 'node:fs';
import * as centroidal from 'centroidal';
import { receiveData, timeCall } from './engine-calls.js';

globalThis.centroidal = centroidal;
process.on('message', ({ call, json, file }) => {
  if (file) receiveData(json, new Uint8Array(fs.readFileSync(file)).buffer);
  process.send(call ? timeCall(call) : 'loaded');
});
process.send(process.versions.node);
