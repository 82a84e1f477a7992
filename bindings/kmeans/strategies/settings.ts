import type { Shape } from '../../core/cosine-transform/shape.js';
import type { YinyangOptions } from './yinyang.js';

/** What the exact algorithms read of a fit's checked options. */
export interface StrategySettings extends YinyangOptions {
  maxIterations: number;
  init: unknown;
  leafSize: number | undefined;
  shape: Shape | undefined;
}
