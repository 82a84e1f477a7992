// Connected components, by a forest in which no row's parent comes after it.

import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';

export function rootOf(parents: usize, row: i32): i32 {
  for (let parent = get<i32>(parents, row); parent != row; parent = get<i32>(parents, row)) {
    const above = get<i32>(parents, parent);
    set<i32>(parents, row, above);
    row = above;
  }
  return row;
}

/** Joins the trees of two rows, and points both straight at the root, which it returns. */
export function joinRows(parents: usize, a: i32, b: i32): i32 {
  const first = rootOf(parents, a);
  const second = rootOf(parents, b);
  const root = min(first, second);
  set<i32>(parents, max(first, second), root);
  set<i32>(parents, a, root);
  set<i32>(parents, b, root);
  return root;
}

/** Replaces each parent by a component, numbered in order of first rows. Returns their number. */
export function numberComponents(parents: usize, rows: i32): i32 {
  if (!ASC_NO_ASSERT) assertArrays<i32>(parents);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const parent = get<i32>(parents, row);
    set<i32>(parents, row, parent == row ? count++ : get<i32>(parents, parent));
  }
  return count;
}
