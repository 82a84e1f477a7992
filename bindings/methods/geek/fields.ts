// The fields of records over all shards: their categories, and the cuts of their numbers.

import { invalidData } from '../../core/data/input.js';
import { copyIn } from '../../core/data/long-copies.js';
import { rankValues } from '../../core/linalg/rank.js';
import { describe } from '../../core/runtime/errors.js';
import type { Work } from '../../core/runtime/job.js';
import type { Scope } from '../../core/runtime/scope.js';
import type { Shards } from '../../core/runtime/shards.js';
import { inSlices } from '../../core/runtime/slices.js';
import type { Field } from './coding.js';
import { type Category, MISSING } from './records.js';
import { type GeekRows, type Survey, numbersStep } from './rows.js';

/**
 * A number's level is floor(levels * smaller / count), for `smaller` values below it. That reaches
 * c just when the number exceeds the value of rank ceil(c * count / levels), counted from 1.
 */
function* findCuts(scope: Scope, parts: Float64Array[], levels: number): Work<number[]> {
  const release = scope.mark();
  const rows = parts.reduce((sum, part) => sum + part.length, 0);
  const all = scope.array(Float64Array, rows);
  let filled = 0;
  for (const part of parts) {
    yield* copyIn(all.part(filled), part);
    filled += part.length;
  }
  const order = (yield* rankValues(scope, all, 0, false)).view();
  const values = all.view();
  const count = order.findLastIndex((row) => values[row] !== MISSING) + 1;
  // Adding 0 turns -0 into 0. Levels that no value can have are left out.
  const cuts = new Set<number>();
  for (let c = 1; c < levels && count > 0; c++)
    cuts.add(values[order[Math.ceil((c * count) / levels) - 1]] + 0);
  if (count > 0) cuts.delete(values[order[count - 1]]);
  release();
  return [...cuts];
}

/** Categories are in order of first appearance, which no split into shards changes. */
function* unite(lists: Category[][]): Work<Category[]> {
  const all = new Set<Category>();
  for (const list of lists) {
    yield* inSlices(list.length, 1000, (begin, end) =>
      list.slice(begin, end).forEach((it) => all.add(it)),
    );
  }
  return [...all];
}

export function* findFields(
  scope: Scope,
  shards: Shards<GeekRows>,
  surveys: Survey[],
  levels: number,
): Work<Field[]> {
  const fields: Field[] = [];
  for (const [field, { name }] of surveys[0].fields.entries()) {
    const lists = surveys.map((survey) => survey.fields[field].categories ?? []);
    if (surveys.every((survey) => !survey.fields[field].categories)) {
      const parts = yield* shards.each(numbersStep(), () => ({ field }));
      fields.push({ name, cuts: yield* findCuts(scope, parts, levels) });
    } else if (surveys.some((survey) => survey.fields[field].hasNumbers)) {
      throw invalidData(
        `Field ${describe(name)} has numbers in one shard and text in another. List it in option categorical.`,
      );
    } else fields.push({ name, categories: yield* unite(lists) });
  }
  return fields;
}
