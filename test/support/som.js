import { describeDense } from '../../bindings/core/data/input.ts';
import { matchScreens, plantFamilies, resetOrder } from '../../bindings/generated/som.ts';
import { storeMatrix } from '../../bindings/core/data/dense.ts';
import { ScreenMatchTask } from '../../bindings/generated/structs.ts';
import { job } from '../../bindings/core/runtime/job.ts';
import { makeFamilies } from '../../bindings/methods/som/families.ts';
import { findParents } from '../../bindings/methods/som/modified-som.ts';
import { loadRows, storeNeurons } from '../../bindings/methods/som/network.ts';

/** A modified SOM that is ready for its first epoch. */
export function* plantOn(scope, data, options) {
  const rows = yield* loadRows(scope, describeDense(data, 'data'));
  const search = yield* findParents(scope, rows, { ...options, beta: [options.beta] });
  const network = makeFamilies(scope, rows, search.read('parentCount'), options);
  scope.call(plantFamilies, network, search, options.spread, options.linkLimit);
  scope.call(resetOrder, network);
  return network;
}

/** The job that scores one image's screens against one class's networks, and a way to read it. */
export function matching(scope, screens, networks, twoSided = false) {
  const store = (points) =>
    storeNeurons(scope, storeMatrix(scope, Float64Array.from(points.flat()), 3)).address;
  const task = scope.struct(ScreenMatchTask, {
    screens: scope.arrayOf(Uint32Array, screens.map(store)),
    screenCount: screens.length,
    networks: scope.arrayOf(Uint32Array, networks.map(store)),
    starts: scope.arrayOf(Int32Array, [0, networks.length]),
    classes: 1,
    twoSided,
    scores: scope.array(Float64Array, 1),
  });
  return {
    step: job(matchScreens, task, 1, 1),
    read: () => scope.blockAt(Float64Array, task.fields.scores, 1).view()[0],
  };
}
