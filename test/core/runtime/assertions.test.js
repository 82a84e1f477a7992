import { expect, test } from 'vitest';
import { allocateMatrix } from '../../../bindings/core/data/dense.ts';
import { job } from '../../../bindings/core/runtime/job.ts';
import { gatherRows } from '../../../bindings/generated/gather.ts';
import { GatherTask } from '../../../bindings/generated/structs.ts';
import { expectError, inScope } from '../../support/run.js';

/** Copies a row of four columns. A wider target does no harm, so only an assertion can notice it. */
function gatherInto(cols) {
  return inScope(function* (scope) {
    const [source, target] = [4, cols].map((width) => allocateMatrix(scope, 1, width));
    const picks = scope.arrayOf(Int32Array, [0]);
    yield job(gatherRows, scope.struct(GatherTask, { source, picks, target }), 1, 1);
    return 'copied';
  });
}

test('the tests of the source run on kernels that trap on a broken precondition', () => {
  expectError(() => gatherInto(8), 'KERNEL_FAILED', /unreachable/);
  expect(gatherInto(4)).toBe('copied');
});
