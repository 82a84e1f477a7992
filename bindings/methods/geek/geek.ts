import type { DenseData } from '../../core/data/input.js';
import type { SparseData } from '../../core/data/sparse-input.js';
import type { CentroidModel, Clustering } from '../../core/model/centroid-model.js';
import { defineMethod } from '../../core/runtime/driver.js';
import { checkOptions } from '../../core/runtime/options.js';
import type { Scope } from '../../core/runtime/scope.js';
import { shardsInMemory } from '../../core/runtime/shards.js';
import { fitGeek } from './fit.js';
import type { RecordModel, SetModel } from './model.js';
import { type GeekOptions, geekRules, settle } from './options.js';
import type { Records } from './records.js';
import { describeGeekData } from './rows.js';

export type GeekResult<Model = CentroidModel> = Model &
  Clustering & {
    /** The distance from each centre to its farthest row: Euclidean, or 1 - Jaccard. */
    radii: number[];
  };

type AsRecords = GeekOptions & ({ kind: 'records' } | { categorical: unknown });

interface GeekCalls<Dense, OfRecords, Sets> {
  (data: SparseData, options?: GeekOptions): Sets;
  (data: DenseData, options: GeekOptions & { kind: 'sets' }): Sets;
  (data: Records, options: AsRecords): OfRecords;
  (data: DenseData, options?: GeekOptions): Dense;
  (data: Records, options?: GeekOptions): OfRecords;
}

export interface Geek extends GeekCalls<GeekResult, GeekResult<RecordModel>, GeekResult<SetModel>> {
  /** The same call and the same answer, returning to the event loop every few milliseconds. */
  async: GeekCalls<
    Promise<GeekResult>,
    Promise<GeekResult<RecordModel>>,
    Promise<GeekResult<SetModel>>
  >;
}

/** Many small clusters of dense rows, records or sets, from hashing. It finds their number itself. */
export const geek = /* @__PURE__ */ defineMethod((data: unknown, options?: GeekOptions) => {
  const given = checkOptions('geek', options, geekRules());
  const source = describeGeekData(data, given);
  // Options that do not fit the data are refused before it is copied.
  settle(given, source.kind, source.rows);
  function* work(scope: Scope) {
    const shards = shardsInMemory(scope, [yield* source.load(scope)]);
    const { model, ...result } = yield* fitGeek(scope, shards, given);
    scope.report('done', model.iterations, 1);
    const warnings = [...(source.warnings ?? []), ...result.warnings];
    return Object.assign(model, result, { warnings });
  }
  return { options: given, work };
}) as Geek;
