// Random Decision Hashing at a worker.

import { describeData } from '../../../core/data/either-form.js';
import type { SparseMatrix } from '../../../core/data/sparse.js';
import type { ClassCounts } from '../../../learning/decision-hashing/counts.js';
import { type Hash, hashRules } from '../../../learning/decision-hashing/hash.js';
import { type LabelledRows, loadLabelledRows } from '../../../learning/decision-hashing/rows.js';
import { countStep, sampleStep, shapeStep } from '../../../learning/decision-hashing/steps.js';
import { findColumns } from '../../io/columns.js';
import { originalRows } from '../../io/original-rows.js';
import { takeColumn, takeLabelCells } from '../../io/remove-column.js';
import { type Table, invalidFile } from '../../io/table.js';
import { invalidOption, optional } from '../../../core/runtime/options.js';
import type { Step } from '../../../core/runtime/shards.js';
import type { Family } from '../family.js';
import {
  type Layout,
  type TableReading,
  layoutRules,
  readAs,
  readingOf,
  readingStep,
} from '../layout.js';
import { someText } from '../options.js';
import type { ShardFile } from '../shard-file.js';

export type DecisionShard = LabelledRows & { reading: TableReading };

type Loading = Layout & { classColumn?: string; kind?: Hash['kind'] };

async function takeClasses(file: ShardFile, table: Table, wanted: string | undefined) {
  if ('indptr' in table) {
    if (wanted) throw invalidOption('classColumn', 'left out, as svmlight has labels', wanted);
    const row = (table.labels as Float64Array).findIndex(Number.isNaN);
    if (row >= 0) throw invalidFile(`Row ${row + 1} has no label.`);
    return table.labels;
  }
  if (!wanted) throw invalidOption('classColumn', 'the name of the column of classes', wanted);
  const name = table.allColumns[findColumns(table.allColumns, [wanted])[0]];
  // A binary matrix is read whole, with its classes.
  if (table.columns.includes(name)) return takeColumn(table, name);
  return takeLabelCells(table, name, await originalRows(file.open(), table, file.options));
}

/** SimHash depends on the width of all the rows, and an svmlight file need not use the last columns. */
const widenedCountStep: Step<DecisionShard, Hash, ClassCounts> = {
  ...countStep,
  *run(scope, shard, hash) {
    const { startsAtZero, cols } = shard.reading;
    if (startsAtZero !== undefined)
      (shard.matrix as SparseMatrix).set('cols', Math.max(cols, hash.cols));
    return yield* countStep.run(scope, shard, hash);
  },
};

export const decisionFamily: Family<DecisionShard, Loading> = {
  name: 'decision-hashing',
  rules: { ...layoutRules(), classColumn: optional(someText()), kind: optional(hashRules().kind) },
  async load(file, { classColumn, kind, ...layout }) {
    const table = await readAs(file, layout, { labelColumn: classColumn });
    const classes = await takeClasses(file, table, classColumn);
    const [source, reading] = [describeData(table, 'data'), readingOf(table)];
    const form = kind ?? ('indptr' in table ? 'simhash' : 'planes');
    return function* (scope) {
      return { ...(yield* loadLabelledRows(scope, source, classes, form)), reading };
    };
  },
  steps: [readingStep, shapeStep, sampleStep, widenedCountStep],
};
