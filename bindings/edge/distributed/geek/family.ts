// GEEK at a worker.

import { geekSteps } from '../../../methods/geek/fit.js';
import { type Kind, geekRules } from '../../../methods/geek/options.js';
import { type GeekRows, describeGeekData } from '../../../methods/geek/rows.js';
import { hasRecords } from '../../io/record-table.js';
import { optional } from '../../../core/runtime/options.js';
import type { Family } from '../family.js';
import {
  type Layout,
  type TableReading,
  layoutRules,
  nameList,
  readAs,
  readingOf,
  readingStep,
} from '../layout.js';

/** About what a short string and its place in a list take. */
const CATEGORY_BYTES = 48;

export type GeekShard = GeekRows & { reading: TableReading };

export const geekFamily: Family<GeekShard, Layout & { kind?: Kind; categorical?: string[] }> = {
  name: 'geek',
  rules: { ...layoutRules(), kind: geekRules().kind, categorical: optional(nameList()) },
  async load(file, { kind, categorical = [], ...layout }) {
    const isDemanded = kind === 'records' || layout.textColumns !== undefined;
    const records = { categorical: layout.textColumns ?? categorical, isDemanded };
    const table = await readAs(file, layout, kind && !isDemanded ? {} : { records });
    const source = hasRecords(table)
      ? describeGeekData(table.records, {
          kind: 'records',
          columns: table.columns,
          categorical: table.categorical,
        })
      : describeGeekData(table, { kind });
    const reading = readingOf(table);
    return function* (scope) {
      return { ...(yield* source.load(scope)), reading };
    };
  },
  bytesOutside(shard) {
    if (shard.kind !== 'records') return 0;
    return shard.columns.reduce(
      (sum, { values, categories = [] }) =>
        sum + values.byteLength + CATEGORY_BYTES * categories.length,
      0,
    );
  },
  steps: [readingStep, ...geekSteps()],
};
