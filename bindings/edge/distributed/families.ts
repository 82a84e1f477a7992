// Everything that a worker will run. A new method needs an entry here.

import { decisionFamily } from './decision/family.js';
import type { Family } from './family.js';
import { federatedFamily } from './federated/family.js';
import { geekFamily } from './geek/family.js';
import { kmeansFamily } from './kmeans/family.js';

export const FAMILIES: Family<unknown, object>[] = [
  kmeansFamily,
  geekFamily,
  decisionFamily,
  federatedFamily,
];
