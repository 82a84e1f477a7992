// A tree of cubes, each half as wide as its parent, on a randomly shifted grid.
//
// No node is stored. The rows are ordered so that every cell is a range, and `shared` says how deep
// two neighbours stay together. The least value between two places is then their common depth.

import { at, fillInt32, get, roundUp, set } from '../../core/runtime/arrays';
import { assertArrays, assertOrdered } from '../../core/runtime/asserts';
import { Thread } from '../../core/runtime/thread';
import { exactSquare } from '../../core/distance/exact';
import { Matrix, assertMatrix, loadPair, rowAt } from '../../core/data/matrix';

/** A coordinate is mapped into [1, 2), so that each bit of its mantissa is one level. */
const MOST_DEPTH = 52;
/** In `shared`, for rows that never part. */
const SAME_LEAF: i32 = 255;
export const CELL_HEADER: usize = 16;


@unmanaged
export class GridTree {
  rows: Matrix;
  /** Float64 per column: a value x lies at (x - origin) * scale + offset. */
  origin: usize;
  offsets: usize;
  scale: f64;
  /** Int32: the row at each place, and the place of each row. */
  order: usize;
  places: usize;
  /** A byte per place and one more: the levels shared with the place before; 0 at both ends. */
  shared: usize;
  /** A byte per place, zero at first: the levels that it shares with a seed, at most. */
  marked: usize;
  /** The depth of the cells being split, and finally that of the leaves. */
  depth: i32;

  /** While it grows. Int32: the `active` rows that are not yet in a leaf, and the cell of each. */
  list: usize;
  homes: usize;
  active: i32;
  /** The cells of the next level, and a hash table of their addresses with 4 slots for each row. */
  cells: usize;
  cellBytes: usize;
  table: usize;
  /** A level takes one pass to group the list, and one to place it. */
  placing: bool;
  next: i32;
  kept: i32;
  nextCell: usize;
}

/** `parent` and the bit of each column, which follow it, are the key. */
@unmanaged
class Cell {
  size: i32;
  /** A row that all its rows equal, or -1. */
  sample: i32;
  /** Its first place, or -1 until it has one. */
  begin: i32;
  parent: i32;
}

const KEY: usize = 12;


@unmanaged
export class Forest {
  /** The addresses of the trees. */
  trees: usize;
  /** The rows that a tree deals with in one call. */
  stepRows: i32;
}

/** Until a cell is split, its rows all have its first place, and `order` holds its end there. */
export function plantTree(tree: GridTree): void {
  if (!ASC_NO_ASSERT) {
    assertMatrix(tree.rows);
    assert(tree.active == tree.rows.rows && tree.depth == 0);
    assert(tree.cellBytes == CELL_HEADER + ((<usize>roundUp(tree.rows.cols, 32)) >> 3));
    assertArrays<i32>(tree.order, tree.places, tree.list, tree.homes);
    assertArrays<i32>(tree.cells, tree.table);
    assertArrays<f64>(tree.origin, tree.offsets);
  }
  const rows = tree.rows.rows;
  for (let row = 0; row < rows; row++) set<i32>(tree.list, row, row);
  set<i32>(tree.order, 0, rows);
}

/** Writes the half of its cell that a row is in, a bit per column. Returns the hash of the key. */
function writeKey(tree: GridTree, row: i32, cell: Cell): u32 {
  const cols = tree.rows.cols;
  const wide = tree.rows.wide;
  const values = rowAt(tree.rows, row);
  const scale = f64x2.splat(tree.scale);
  const origin = tree.origin;
  const offsets = tree.offsets;
  const toSign = 12 + tree.depth;
  let hash = <u32>(cell.parent = get<i32>(tree.places, row)) * 0x85ebca6b;
  for (let first = 0; first < cols; first += 32) {
    const count = min(32, cols - first);
    let word: u32 = 0;
    for (let j = first + ((count - 1) & ~1); j >= first; j -= 2) {
      const pair = wide ? loadPair<f64>(values, j) : loadPair<f32>(values, j);
      const scaled = f64x2.mul(f64x2.sub(pair, v128.load(at<f64>(origin, j))), scale);
      const shifted = f64x2.add(scaled, v128.load(at<f64>(offsets, j)));
      word = (word << 2) | i64x2.bitmask(i64x2.shl(shifted, toSign));
    }
    word &= u32.MAX_VALUE >> (32 - count);
    store<u32>(changetype<usize>(cell) + (first >> 3), word, CELL_HEADER);
    hash = (rotl<u32>(hash, 13) ^ word ^ (word >> 16)) * 0x9e3779b1;
  }
  return hash;
}

function groupRows(tree: GridTree, begin: i32, end: i32): void {
  const shift = clz(tree.active) - 1;
  const table = tree.table;
  const bytes = tree.cellBytes;
  if (!begin) {
    fillInt32(table, 1 << (32 - shift), 0);
    tree.nextCell = tree.cells;
  }
  for (let i = begin; i < end; i++) {
    const row = get<i32>(tree.list, i);
    const fresh = tree.nextCell;
    let slot = writeKey(tree, row, changetype<Cell>(fresh)) >> shift;
    let home: usize;
    for (; (home = get<usize>(table, slot)); slot = ((slot + 1) << shift) >> shift) {
      let j = KEY;
      while (j < bytes && load<u32>(home + j) == load<u32>(fresh + j)) j += 4;
      if (j == bytes) break;
    }
    const cell = changetype<Cell>(home ? home : fresh);
    if (home) {
      cell.size++;
      if (cell.sample >= 0 && exactSquare(tree.rows, row, tree.rows, cell.sample) > 0) {
        cell.sample = -1;
      }
    } else {
      set<usize>(table, slot, fresh);
      tree.nextCell += bytes;
      cell.size = 1;
      cell.sample = row;
      cell.begin = -1;
    }
    set<usize>(tree.homes, i, changetype<usize>(cell));
  }
}

/** Children fill their parent from its end, so its first place is the last to be overwritten. */
function placeRows(tree: GridTree, begin: i32, end: i32): void {
  const order = tree.order;
  const levels = tree.depth + 1;
  for (let i = begin; i < end; i++) {
    const row = get<i32>(tree.list, i);
    const cell = changetype<Cell>(get<usize>(tree.homes, i));
    let place = cell.begin;
    if (place < 0) {
      const cellEnd = get<i32>(order, cell.parent);
      cell.begin = place = cellEnd - cell.size;
      set<i32>(order, cell.parent, place);
      set<i32>(order, place, cellEnd);
      if (place != cell.parent) set<u8>(tree.shared, place, <u8>levels);
    }
    if (cell.sample >= 0 || levels == MOST_DEPTH) {
      place += --cell.size;
      set<i32>(order, place, row);
      if (cell.size) set<u8>(tree.shared, place, <u8>SAME_LEAF);
    } else set<i32>(tree.list, tree.kept++, row);
    set<i32>(tree.places, row, place);
  }
}

/** Takes each tree one step on. A tree is complete when no row is active. */
export function growTrees(forest: Forest, begin: i32, end: i32, _thread: Thread): void {
  if (!ASC_NO_ASSERT) {
    assertOrdered(begin, end);
    assert(forest.stepRows > 0);
    assertArrays<usize>(forest.trees);
  }
  for (let index = begin; index < end; index++) {
    const tree = changetype<GridTree>(get<usize>(forest.trees, index));
    if (!tree.active) continue;
    const stop = min(tree.next + forest.stepRows, tree.active);
    if (tree.placing) placeRows(tree, tree.next, stop);
    else groupRows(tree, tree.next, stop);
    tree.next = stop;
    if (stop < tree.active) continue;
    if (tree.placing) {
      tree.active = tree.kept;
      tree.depth++;
    }
    tree.next = tree.kept = 0;
    tree.placing = !tree.placing;
  }
}
