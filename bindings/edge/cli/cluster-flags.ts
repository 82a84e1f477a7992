import type { FitFlags } from './flags.js';
import type { VocabularyFlags } from './vocabulary.js';

export interface ClusterFlags extends FitFlags, VocabularyFlags {
  k?: number;
  method?: string;
  algorithm?: string;
  init?: unknown;
  refine?: unknown;
  restarts?: number;
  labels?: string;
  out?: string;
  save?: string;
  report?: string;
  redis?: string;
}
