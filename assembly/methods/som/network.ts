// A network, and who moves with a winner: a window of a grid, or a family and its links.

import { at, get } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { joinHalves, keyedMix } from '../../core/runtime/mix';
import { Matrix, assertRows } from '../../core/data/matrix';
import { NeuronSet, assertNeurons, neuronAt, pairWithin } from './neurons';

/** In `links`, for two parents without one. */
export const NO_LINK = 255;


@unmanaged
export class SomNetwork {
  /** Float64. */
  rows: Matrix;
  neurons: NeuronSet;
  /** The width of the grid, or 0 for families. */
  gridCols: i32;
  /** How far the window reaches to each side of the winner. */
  reachRows: i32;
  reachCols: i32;
  /** A parent, then its children. */
  familySize: i32;
  /** A byte for each two parents: their distance in the graph. */
  links: usize;
  /**
   * Float64 learning rates. For a grid, the whole window by rows. For families, a window of
   * `2 * familySize - 1` around the winner, then a rate for each length of link.
   */
  rates: usize;
  /** The most pairs that `listNeighborhood` can write. */
  mostPairs: i32;
  /** Int32 per row: the order of this epoch, as far as it has come. */
  order: usize;
  key: u32;
  draws: u32;
  gate: i32;
  /** How far the gate's schedule has come: see `gateThreshold`. */
  progress: f64;
  /** Out: moves of a neighbour, so far. */
  updates: f64;
}

/** For rows `begin` up to `end`. */
export function assertNetwork(network: SomNetwork, begin: i32, end: i32): void {
  assertRows(network.rows, begin, end);
  assertNeurons(network.neurons, network.rows.cols);
  assert(network.rows.wide && network.neurons.count > 0);
  assert(network.neurons.count % (network.gridCols ? network.gridCols : network.familySize) == 0);
  assertArrays<f64>(network.rates);
  if (!network.gridCols) assertArrays<u8>(network.links);
}

/** 32 random bits: a hash of the number of draws so far. */
@inline
export function drawBits(network: SomNetwork): u32 {
  network.draws++;
  return <u32>(keyedMix(<u64>network.draws, joinHalves(network.key, network.key)) >> 32);
}

// A neighbourhood is a list of pairs of neurons. Each pair starts at an even neuron, so that a load
// never straddles two earlier stores, which would stall it. Its entry is:
//
//   two rates, 0 outside | two masks, set for neighbours but not the winner | two distances | address
export const PAIR_MASKS: usize = 16;
export const PAIR_DISTANCES: usize = 32;
export const PAIR_ADDRESS: usize = 48;
export const PAIR_BYTES: usize = 64;

/** Lists the neurons `first` to `last`, whose rates start at `rates`. Returns the list's new end. */
@inline
function listRun(
  neurons: NeuronSet,
  first: i32,
  last: i32,
  rates: usize,
  winner: i32,
  end: usize,
): usize {
  rates -= (<usize>(first & 1)) << 3;
  for (let even = first & ~1; even <= last; even += 2, rates += 16, end += PAIR_BYTES) {
    const inside = pairWithin(even, first, last);
    v128.store(end, v128.and(v128.load(rates), inside));
    v128.store(end, v128.andnot(inside, pairWithin(even, winner, winner)), PAIR_MASKS);
    store<usize>(end, neuronAt(neurons, even), PAIR_ADDRESS);
  }
  return end;
}

function listWindow(network: SomNetwork, winner: i32, end: usize): usize {
  const neurons = network.neurons;
  const width = network.gridCols;
  const reachRows = network.reachRows;
  const reachCols = network.reachCols;
  const row = winner / width;
  const col = winner - row * width;
  const left = min(col, reachCols);
  const right = min(width - 1 - col, reachCols);
  const above = min(row, reachRows);
  const span = 2 * reachCols + 1;
  const last = min(winner + reachRows * width, neurons.count - 1);
  let rates = at<f64>(network.rates, (reachRows - above) * span + reachCols - left);
  for (let middle = winner - above * width; middle <= last; middle += width) {
    end = listRun(neurons, middle - left, middle + right, rates, winner, end);
    rates = at<f64>(rates, span);
  }
  return end;
}

function listFamily(network: SomNetwork, winner: i32, end: usize): usize {
  const neurons = network.neurons;
  const size = network.familySize;
  const family = winner / size;
  const parent = family * size;
  const rates = at<f64>(network.rates, size - 1 - (winner - parent));
  end = listRun(neurons, parent, parent + size - 1, rates, winner, end);
  if (winner != parent) return end;
  const families = neurons.count / size;
  const links = at<u8>(network.links, family * families);
  for (let other = 0; other < families; other++) {
    const length = <i32>get<u8>(links, other);
    if (length == NO_LINK) continue;
    const rate = at<f64>(network.rates, 2 * size - 1 + length);
    end = listRun(neurons, other * size, other * size, rate, winner, end);
  }
  return end;
}

/** Lists the winner and its neighbours at `list`, and returns the end of the list. */
@inline
export function listNeighborhood(network: SomNetwork, winner: i32, list: usize): usize {
  return network.gridCols ? listWindow(network, winner, list) : listFamily(network, winner, list);
}


@inline
export function neighborhoodBytes(network: SomNetwork): usize {
  return <usize>network.mostPairs * PAIR_BYTES;
}
