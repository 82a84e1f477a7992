// Scores of an image's screens against the networks of each class (Mohebi 2015, equation 8.4).

import { get, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered, assertScratch } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { NEAREST_SCRATCH, sumNearestDistances } from './nearest';
import { NeuronSet } from './neurons';


@unmanaged
export class ScreenMatchTask {
  /** The addresses of neuron sets: `screenCount` for each image, and the networks by class. */
  screens: usize;
  screenCount: i32;
  networks: usize;
  /** Int32 per class, and one more: where its networks start. */
  starts: usize;
  classes: i32;
  twoSided: bool;
  /** Out, float64 per image and class: the least score, or Infinity if there is nothing to compare. */
  scores: usize;
}

function scoreOf(
  screen: NeuronSet,
  network: NeuronSet,
  twoSided: bool,
  limit: f64,
  scratch: usize,
): f64 {
  if (!twoSided) return sumNearestDistances(screen, network, limit, scratch);
  const there = sumNearestDistances(screen, network, limit * screen.count, scratch) / screen.count;
  if (there >= limit) return Infinity;
  const back = sumNearestDistances(network, screen, (limit - there) * network.count, scratch);
  return there + back / network.count;
}

export function matchScreensScratch(_task: ScreenMatchTask): usize {
  return NEAREST_SCRATCH;
}

/** An item is one class for one image. */
export function matchScreens(task: ScreenMatchTask, begin: i32, end: i32, thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(task.classes > 0);
    assertArrays<usize>(task.screens, task.networks, task.starts);
    assertArrays<f64>(task.scores);
    assertScratch(thread);
  }
  for (let item = begin; item < end; item++) {
    const image = item / task.classes;
    const group = item % task.classes;
    let best: f64 = Infinity;
    for (let s = 0; s < task.screenCount; s++) {
      const screen = changetype<NeuronSet>(get<usize>(task.screens, image * task.screenCount + s));
      if (screen.count == 0) continue;
      for (let n = get<i32>(task.starts, group); n < get<i32>(task.starts, group + 1); n++) {
        const network = changetype<NeuronSet>(get<usize>(task.networks, n));
        if (network.count == 0) continue;
        best = min(best, scoreOf(screen, network, task.twoSided, best, thread.scratch));
      }
    }
    set<f64>(task.scores, item, best);
  }
}
