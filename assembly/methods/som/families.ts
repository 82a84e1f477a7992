// The modified SOM's topology (Mohebi 2015, Algorithm 12).

import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { NO_LINK, SomNetwork, drawBits } from './network';
import { COLUMN_STEP, assertNeurons, closeNeurons, neuronAt } from './neurons';
import { ParentSearch, SEARCH_OVER, centreOf, clusterIn, distanceBetween } from './split-merge';

/** Scatters children around each parent, and links the parents under `linkLimit` core radii apart. */
export function plantFamilies(
  network: SomNetwork,
  search: ParentSearch,
  spread: f64,
  linkLimit: i32,
): void {
  if (!ASC_NO_ASSERT) {
    assertNeurons(network.neurons, search.rows.cols);
    assert(search.pass == SEARCH_OVER && network.familySize > 0 && linkLimit <= NO_LINK);
    assertArrays<u8>(network.links);
  }
  const count = search.parentCount;
  const size = network.familySize;
  const cols = search.rows.cols;
  for (let family = 0; family < count; family++) {
    const parent = clusterIn(search.parents, family, cols);
    const reach = spread * search.beta * parent.radius;
    for (let member = 0; member < size; member++) {
      const neuron = neuronAt(network.neurons, family * size + member);
      for (let j = 0; j < cols; j++) {
        const offset: f64 = member ? reach * (<f64>drawBits(network) / 2147483648.0 - 1) : 0;
        store<f64>(neuron + <usize>j * COLUMN_STEP, get<f64>(centreOf(parent), j) + offset);
      }
    }
    set<u8>(network.links, family * count + family, <u8>NO_LINK);
    for (let index = 0; index < family; index++) {
      const other = clusterIn(search.parents, index, cols);
      // Between two lone points this is infinite, and so no link.
      const length = ceil(
        distanceBetween(parent, other, cols) / (search.beta * (parent.radius + other.radius)),
      );
      const link = <u8>(length < linkLimit ? <i32>length : NO_LINK);
      set<u8>(network.links, family * count + index, link);
      set<u8>(network.links, index * count + family, link);
    }
  }
  closeNeurons(network.neurons, count * size);
}
