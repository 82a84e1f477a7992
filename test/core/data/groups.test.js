import { expect, test } from 'vitest';
import { groupingByLabel, listByLabel } from '../../../bindings/core/data/groups.ts';

test('rows are listed in order under their labels, of which some may be unused', () => {
  const lists = listByLabel(Int32Array.of(3, 1, 3, 1, 1, 4), 6);
  expect(lists.map((list) => [...list])).toEqual([[], [1, 3, 4], [], [0, 2], [5], []]);
  expect(listByLabel(new Int32Array(0), 1)).toEqual([new Int32Array(0)]);
});

test('many rows are grouped with pauses, as a stable sort would', () => {
  const labels = new Int32Array(700_000).map((_, row) => (row * row) % 7);
  const work = groupingByLabel(labels, 7);
  let [next, pauses] = [work.next(), 0];
  for (; !next.done; next = work.next()) pauses++;
  expect(pauses).toBeGreaterThan(2);
  const sorted = [...labels.keys()].sort((a, b) => labels[a] - labels[b]);
  expect(next.value.ids.findIndex((row, place) => row !== sorted[place])).toBe(-1);
  expect([...next.value.starts]).toEqual([0, 1, 3, 5, 5, 7, 7, 7].map((count) => count * 100_000));
});
