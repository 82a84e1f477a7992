import { type Rule, rule } from '../../core/runtime/options.js';

export type KmeansRefine = boolean | 'split-merge' | 'breathing';

export function refineRule(): Rule<KmeansRefine> {
  return rule(
    "true, false, 'split-merge' or 'breathing'",
    (value) => typeof value === 'boolean' || value === 'split-merge' || value === 'breathing',
  );
}
