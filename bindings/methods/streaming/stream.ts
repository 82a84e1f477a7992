// k-means that learns a batch at a time, and keeps only its centres and their weights.

import { type Data, describeData, isSparseSource } from '../../core/data/either-form.js';
import { fitRules } from '../../core/data/fit-options.js';
import { type Numbers, invalidData, isList } from '../../core/data/input.js';
import type { CsrMatrix } from '../../core/data/sparse-input.js';
import { describeCentres, describeInit } from '../../kmeans/fit.js';
import {
  type CentroidModel,
  centroidModel,
  sparseCentroidModel,
} from '../../core/model/centroid-model.js';
import { type Saveable, makeModel } from '../../core/model/model.js';
import { type Method, type Plan, drive, driveInSlices } from '../../core/runtime/driver.js';
import { CentroidalError } from '../../core/runtime/errors.js';
import {
  anyObject,
  checkOptions,
  optional,
  runRules,
  wholeNumber,
  withDefault,
  invalidOption,
} from '../../core/runtime/options.js';
import type { RunOptions } from '../../core/runtime/scope.js';
import { type Warning, warnIf, warnOfClusters } from '../../core/model/warnings.js';
import { advance, fitHeld, readBatch } from './advance.js';
import { isCsr, readRows } from './rows.js';
import { type StreamState, widthOf, writeState } from './state.js';

/** The default `initSize` is this many rows, and at least this many for each cluster. */
const INIT_ROWS = 1024;
const INIT_ROWS_EACH = 10;

/** Rows that cost this many times as much as the first ones did are not of their kind. */
const MOST_DRIFT = 4;

export interface StreamingOptions {
  /** The number of clusters. */
  k: number;
  /** The same seed and the same batches give the same result. Default 0. */
  seed?: number | undefined;
  /** Rows are held until there are this many to seed from. Default: 1,024, or 10 k if that is more. */
  initSize?: number | undefined;
  /** The held rows are fitted from this many seedings. Default 1. */
  restarts?: number | undefined;
  /** The k centres to start from, in place of seeding. */
  init?: Data | undefined;
  /** The default for `partialFit`. It is not saved. */
  threads?: number | undefined;
}

export interface PartialFitOptions extends RunOptions {
  /** One per row of the batch, not negative. Default: all 1. */
  weights?: Numbers | undefined;
}

type Fitted = CentroidModel<number[][] | CsrMatrix>;

export interface StreamingModel<Centroids = number[][] | CsrMatrix>
  extends Saveable, Pick<Fitted, 'predict' | 'transform'> {
  readonly k: number;
  /** In the form of the latest batch. Fewer than k until k rows have been seen. */
  readonly centroids: Centroids;
  /** The weight that each cluster has been given: its rows, if they have no weights. */
  readonly sizes: number[];
  /** Of all rows so far, each in the cluster that it was given to, about the present centres. */
  readonly inertia: number;
  /** The batches and the rows so far. */
  readonly iterations: number;
  readonly rowsSeen: number;
  /** Empty when all is well. */
  readonly warnings: Warning[];
  /** Learns from a batch, and returns this model. If it throws, the model is as it was. */
  partialFit: Method<[batch: Data, options?: PartialFitOptions], StreamingModel<Centroids>>;
}

/** The model that a state stands for. While rows are held, that is their k-means. */
function modelOf(state: StreamState, threads?: number): Fitted {
  const [{ matrix, weights }, scatter] = state.centres
    ? [state.centres, 0]
    : drive({ options: { threads }, work: (scope) => fitHeld(scope, state) });
  const { iterations } = state;
  const fit = {
    sizes: [...weights],
    inertia: state.inertia + scatter,
    iterations,
    converged: false,
  };
  return isCsr(matrix)
    ? sparseCentroidModel('sparse-kmeans', matrix, fit)
    : centroidModel('kmeans', matrix.data, matrix.cols, fit);
}

/** A row's mean cost, once there are centres and enough rows to judge by. */
function meanCost({ centres, inertia, rowsSeen, initSize }: StreamState): number | undefined {
  if (!centres || rowsSeen < initSize) return undefined;
  return inertia / centres.weights.reduce((a, b) => a + b);
}

/** Undefined for a batch without rows or without weight, which changes nothing. */
function describeBatch(batch: Data, width?: number, weights?: Numbers) {
  const hasNoRows = isList(batch) ? batch.length === 0 : Object(batch).rows === 0;
  const source = describeData(
    batch,
    'batch',
    width ?? (hasNoRows ? (Object(batch).cols ?? 0) : undefined),
  );
  const isZero = (weight: unknown) => weight === 0 || weight === 0n;
  const weighsNothing =
    weights?.length === source.rows && Array.prototype.every.call(weights, isZero);
  return source.rows > 0 && !weighsNothing ? source : undefined;
}

export function streamingModel<Centroids>(
  state: StreamState,
  threads?: number,
): StreamingModel<Centroids> {
  let cached: [StreamState, Fitted] | undefined;
  /** The calls of `partialFit` that have not ended, and the end of the last `.async` one. */
  let underWay = 0;
  let latest: Promise<void> | undefined;
  let firstCost: number | undefined;

  function fitted(): Fitted | undefined {
    if (widthOf(state) === undefined) return undefined;
    if (cached?.[0] !== state) cached = [state, modelOf(state, threads)];
    return cached[1];
  }

  function query<Name extends 'predict' | 'transform'>(name: Name): Fitted[Name] {
    const method = () => {
      const present = fitted();
      if (present) return present[name];
      throw invalidData(`The model has seen no rows yet: call partialFit before ${name}.`);
    };
    type Arguments = Parameters<Fitted[Name]>;
    return Object.assign((...[data, options]: Arguments) => method()(data, options), {
      async: async (...[data, options]: Arguments) => method().async(data, options),
    }) as Fitted[Name];
  }

  function check(given?: PartialFitOptions) {
    const options = checkOptions('partialFit', given, {
      weights: fitRules().weights,
      ...runRules(),
    });
    return { ...options, threads: options.threads ?? threads };
  }

  function plan(batch: Data, options: PartialFitOptions): Plan<StreamState> {
    const source = describeBatch(batch, widthOf(state), options.weights);
    firstCost ??= meanCost(state);
    return {
      options,
      *work(scope) {
        return source ? yield* advance(scope, state, source, options.weights) : state;
      },
    };
  }

  function partialFit(batch: Data, given?: PartialFitOptions): StreamingModel<Centroids> {
    if (underWay > 0) {
      const message =
        'Another partialFit of this model is under way. Await it, or use partialFit.async.';
      throw new CentroidalError('BUSY', message);
    }
    underWay++;
    try {
      state = drive(plan(batch, check(given)));
    } finally {
      underWay--;
    }
    return model;
  }

  partialFit.async = async (batch: Data, given?: PartialFitOptions) => {
    let options = check(given);
    const mustWait = underWay > 0;
    if (mustWait) {
      // The caller may reuse its arrays while this batch waits.
      const { weights } = options;
      const source = describeBatch(batch, widthOf(state), weights);
      const copy =
        source &&
        drive({ options: { threads: 1 }, work: (scope) => readBatch(scope, source, weights) });
      [batch, options] = [copy?.matrix ?? [], { ...options, weights: weights && copy?.weights }];
    }
    const before = latest;
    let finish = () => {};
    latest = new Promise((resolve) => (finish = resolve));
    underWay++;
    try {
      if (mustWait) await before;
      state = await driveInSlices(plan(batch, options));
    } finally {
      underWay--;
      finish();
    }
    return model;
  };

  const fields = {
    k: state.k,
    get centroids() {
      return (fitted()?.centroids ?? []) as Centroids;
    },
    get sizes() {
      return fitted()?.sizes ?? [];
    },
    get inertia() {
      return state.centres ? state.inertia : (fitted()?.inertia ?? 0);
    },
    get iterations() {
      return state.iterations;
    },
    get rowsSeen() {
      return state.rowsSeen;
    },
    get warnings() {
      const hasDrifted = Number(meanCost(state)) > MOST_DRIFT * Number(firstCost);
      const drift = () =>
        'Later rows lie far from the centres that the first rows gave. Shuffle the rows, or raise option initSize.';
      const present = fitted();
      return [
        ...(present ? warnOfClusters(present) : []),
        ...warnIf(hasDrifted, 'POOR_FIT', drift),
      ];
    },
  };
  const methods = { partialFit, predict: query('predict'), transform: query('transform') };
  const model: StreamingModel<Centroids> = makeModel(fields, methods, () => writeState(state));
  return model;
}

function startFrom(init: Data, k: number) {
  const source = describeCentres(init, k, describeInit(init).cols);
  const matrix = drive({
    options: { threads: 1 },
    work: (scope) => readRows(scope, source, isSparseSource(source)),
  });
  return { matrix, weights: new Float64Array(k) };
}

/** A model for data of any length: give it batches with `partialFit`. */
export function streamingKmeans<Centroids = number[][] | CsrMatrix>(
  options: StreamingOptions,
): StreamingModel<Centroids> {
  const { k, seed, restarts, init, threads, ...rest } = checkOptions('streamingKmeans', options, {
    k: wholeNumber(1),
    seed: fitRules().seed,
    initSize: optional(wholeNumber(1)),
    restarts: withDefault(wholeNumber(1), 1),
    init: optional(anyObject<Data>('the k starting centres')),
    threads: runRules().threads,
  });
  const initSize = rest.initSize ?? Math.max(INIT_ROWS, INIT_ROWS_EACH * k);
  if (initSize < k) throw invalidOption('initSize', `at least k, which is ${k}`, initSize);
  const centres = init && startFrom(init, k);
  const totals = { rowsSeen: 0, iterations: 0, inertia: 0 };
  return streamingModel({ k, seed, initSize, restarts, held: [], centres, ...totals }, threads);
}
