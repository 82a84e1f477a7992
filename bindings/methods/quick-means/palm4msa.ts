import { requireScale } from '../../core/data/dataset.js';
import { copyWide, loadMatrix } from '../../core/data/dense.js';
import { type DenseData, describeDense, requireRows } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { summarize } from '../../core/data/summary.js';
import { type Method, defineMethod } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import {
  anyObject,
  checkOptions,
  invalidOption,
  oneOf,
  optional,
  runRules,
} from '../../core/runtime/options.js';
import type { RunOptions, Scope } from '../../core/runtime/scope.js';
import { copyChain, countNonZeros, describeChain } from './chain.js';
import { type FactorOptions, Factoriser, factorRules } from './factoriser.js';

export interface Palm4msaOptions extends FactorOptions, RunOptions {
  /** Default 'hierarchical', or 'flat' when there is an `init`. */
  algorithm?: 'hierarchical' | 'flat' | undefined;
  /** For 'flat': factors to start from, such as those of an earlier result. */
  init?: CsrMatrix[] | undefined;
}

export interface Factorization {
  /** Their product, from the left, approximates the matrix. All but the first have norm 1. */
  factors: CsrMatrix[];
  /** The Frobenius norm of the difference, over that of the matrix. */
  error: number;
  nonZeros: number;
  /** The matrix's values for each non-zero. At 1 or less the factors save nothing. */
  compression: number;
  sweeps: number;
}

/** Approximates a matrix by a product of sparse factors (Le Magoarou and Gribonval, 2016). */
export const palm4msa: Method<[matrix: DenseData, options?: Palm4msaOptions], Factorization> =
  /* @__PURE__ */ defineMethod((matrix, given) => {
    const options = checkOptions('palm4msa', given, {
      algorithm: optional(oneOf(['hierarchical', 'flat'] as const)),
      init: optional(anyObject('a list of CSR matrices')),
      ...factorRules(),
      ...runRules(),
    });
    const source = describeDense(matrix, 'matrix');
    const { rows, cols } = source;
    requireRows(1, rows);
    const start = options.init ? copyChain(options.init, rows, cols) : undefined;
    if (options.init && !start)
      throw invalidOption('init', describeChain(rows, cols), options.init);
    if (start && options.algorithm === 'hierarchical') {
      throw new CentroidalError('INVALID_OPTION', "Option init needs algorithm 'flat'.");
    }
    if (start && (options.factors ?? start.length) !== start.length) {
      throw invalidOption('factors', `${start.length}, as in init`, options.factors);
    }
    function* work(scope: Scope): Work<Factorization> {
      const factoriser = new Factoriser(scope, rows, cols, options, start);
      const copy = copyWide(scope, source);
      requireScale('matrix', (yield* summarize(scope, copy, 'matrix')).largest);
      yield* factoriser.aim(loadMatrix(scope, copy));
      const report = (fraction: number) => scope.report('factoring', factoriser.sweeps, fraction);
      yield* factoriser[start ? 'refine' : (options.algorithm ?? 'hierarchical')](report);
      const { error, sweeps } = factoriser;
      const factors = factoriser.read();
      const nonZeros = countNonZeros(factors);
      scope.report('done', sweeps, 1);
      return { factors, error, nonZeros, compression: (rows * cols) / nonZeros, sweeps };
    }
    return { options, work };
  });
