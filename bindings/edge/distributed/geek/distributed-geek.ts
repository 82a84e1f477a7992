import { fitGeek } from '../../../methods/geek/fit.js';
import type { RecordModel, SetModel } from '../../../methods/geek/model.js';
import { type GeekOptions, geekRules } from '../../../methods/geek/options.js';
import type { CentroidModel, Stats } from '../../../core/model/centroid-model.js';
import { checkOptions, invalidOption, optional } from '../../../core/runtime/options.js';
import { coordinate } from '../coordinator.js';
import { type ReadingReport, agreeOnLayout, nameList } from '../layout.js';
import { type ShardOptions, type ShardSource, type ShardStats, shardRules } from '../options.js';
import type { Warned } from '../../../core/model/warnings.js';
import { geekFamily } from './family.js';

export interface DistributedGeekOptions
  extends ShardOptions, Omit<GeekOptions, 'kind' | 'columns' | 'categorical'> {
  /** Default: 'sets' for svmlight; 'records' if any shard has text or gaps; else 'dense'. */
  kind?: GeekOptions['kind'] | undefined;
  /** The names of columns whose numbers are categories. */
  categorical?: readonly string[] | undefined;
}

interface Findings extends ReadingReport, Warned {
  /** The distance from each centre to its farthest row: Euclidean, or 1 - Jaccard. */
  radii: number[];
  /** With option `labelFolder`: the file for each shard. */
  labelFiles?: string[];
  stats: Stats & ShardStats;
}

export type DistributedGeekResult = Findings &
  (
    | (CentroidModel & { kind: 'dense' })
    | (RecordModel & { kind: 'records' })
    | (SetModel & { kind: 'sets' })
  );

/** `geek` on rows that are split among files: on workers, or here a shard at a time. */
export async function distributedGeek(
  files: readonly ShardSource[],
  options?: DistributedGeekOptions,
): Promise<DistributedGeekResult> {
  const rules = { ...geekRules(), categorical: optional(nameList()), ...shardRules() };
  const settings = checkOptions('distributedGeek', options, rules);
  const loading = { kind: settings.kind, categorical: settings.categorical };
  const plan = { files, settings, family: geekFamily, loading, defersLabels: true };
  return coordinate(plan, function* (scope, shards) {
    scope.report('reading', 0, 0);
    const { parts, report } = yield* agreeOnLayout(shards);
    if (settings.missing && parts[0].textColumns) {
      const expected = "left out, as records keep their gaps (kind 'dense' uses the numbers alone)";
      throw invalidOption('missing', expected, settings.missing);
    }
    // The readers have already chosen the columns.
    const { model, radii, stats, warnings } = yield* fitGeek(scope, shards, {
      ...settings,
      columns: undefined,
    });
    yield* shards.writeLastLabels();
    scope.report('done', model.iterations, 1);
    const kind = 'modes' in model ? 'records' : 'centroids' in model ? 'dense' : 'sets';
    const { labelFiles } = shards;
    const findings = { kind, radii, warnings, ...report, stats: { ...stats, ...shards.stats } };
    return Object.assign(model, findings, labelFiles && { labelFiles }) as DistributedGeekResult;
  });
}
