// The double regularised risk (Karmitsa et al., 2025, equation 13), as two convex functions:
//   J1 = L(K a, y) + (rho1 + rho2) |a|_1,   J2 = rho2 * the sum of the k largest |a_i|.

import {
  ABSOLUTE_INSENSITIVE_LOSS,
  INSENSITIVE_SQUARE_LOSS,
  SQUARED_INSENSITIVE_LOSS,
  addMagnitudeSlopes,
  measurePairLoss,
  sumLargestMagnitudes,
} from '../../generated/sparse-pkl.js';
import { PairLossTask } from '../../generated/structs.js';
import type { Objective } from '../../core/optimize/bundle.js';
import type { Block } from '../../core/runtime/block.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Struct } from '../../core/runtime/struct.js';
import type { PairProduct } from './vec-trick.js';

/** `power` is that of the residual from which epsilon is taken; 0 if the loss has no epsilon. */
export const LOSSES = {
  squared: { kind: SQUARED_INSENSITIVE_LOSS, power: 0 },
  'squared-insensitive': { kind: SQUARED_INSENSITIVE_LOSS, power: 1 },
  'insensitive-squared': { kind: INSENSITIVE_SQUARE_LOSS, power: 2 },
  'insensitive-absolute': { kind: ABSOLUTE_INSENSITIVE_LOSS, power: 1 },
  absolute: { kind: ABSOLUTE_INSENSITIVE_LOSS, power: 0 },
};

export interface RiskSettings {
  loss: keyof typeof LOSSES;
  epsilon: number;
  /** The magnitudes that rho2 leaves alone. */
  k: number;
}

/** Points and subgradients have `count` values. */
export class Risk {
  rho1 = 0;
  rho2 = 0;
  /** J1 and J2. */
  readonly parts: readonly [Objective, Objective] = [this.first.bind(this), this.second.bind(this)];
  private readonly task: Struct<PairLossTask>;
  private readonly spare: Block<Float64Array>;
  /** The start of `spare`: one for each pair. */
  private readonly values: Block<Float64Array>;
  private readonly k: number;

  constructor(
    private readonly scope: Scope,
    private readonly product: PairProduct,
    labels: Block<Float64Array>,
    private readonly count: number,
    { loss, epsilon, k }: RiskSettings,
  ) {
    const { kind, power } = LOSSES[loss];
    this.k = k;
    this.spare = scope.array(Float64Array, 2 * count);
    this.values = this.spare.part(0, count);
    this.task = scope.struct(PairLossTask, {
      kind,
      width: power ? epsilon : 0,
      // The paper averages every loss but this one.
      weight: loss === 'squared' ? 1 : 1 / count,
      labels,
      values: this.values,
      count,
    });
  }

  /** L(K a, y). Its slopes by the predictions are left in `values`. */
  *loss(point: Block<Float64Array>): Work<number> {
    yield* this.product(point, this.values);
    return this.scope.call(measurePairLoss, this.task);
  }

  private *first(point: Block<Float64Array>, subgradient: Block<Float64Array>): Work<number> {
    const loss = yield* this.loss(point);
    // K is symmetric.
    yield* this.product(this.values, subgradient);
    const rho = this.rho1 + this.rho2;
    return loss + rho * this.scope.call(addMagnitudeSlopes, point, this.count, rho, subgradient);
  }

  private *second(point: Block<Float64Array>, subgradient: Block<Float64Array>): Work<number> {
    const { scope, count, k, rho2, spare } = this;
    yield;
    return rho2 * scope.call(sumLargestMagnitudes, point, count, k, rho2, subgradient, spare);
  }
}
