import { codeLabels } from '../../bindings/generated/labels.ts';
import { uniformSource } from '../../test/support/generate.js';
import { sameValues } from '../support/problem.js';

const [ROWS, SLOTS] = [16_384, 101];

function codeInJavaScript(labels, table, sizes) {
  for (let i = 0, known = 0; i < ROWS; i++) {
    const slot = labels[i] + 1;
    if (slot >>> 0 >= SLOTS) return;
    if (table[slot] < 0) table[slot] = known++;
    sizes[(labels[i] = table[slot])]++;
  }
}

function* setUp(scope) {
  const uniform = uniformSource(1);
  const labels = Int32Array.from({ length: ROWS }, () => (SLOTS - 1) * uniform());
  const lists = [labels, new Int32Array(SLOTS).fill(-1), new Int32Array(SLOTS)];
  const [codes, table, sizes] = lists.map((list) => scope.arrayOf(Int32Array, list));
  yield;
  return {
    *wasm() {
      table.view().fill(-1);
      // Codes are labels too, so each round may start from the last one's.
      scope.call(codeLabels, codes, ROWS, table, SLOTS, sizes, 0);
      yield;
    },
    javascript: () => codeInJavaScript(labels, lists[1].fill(-1), lists[2]),
    agree: () => sameValues(codes.view(), labels),
  };
}

export const cases = [{ name: 'numbering labels', target: 1.25, setUp }];
