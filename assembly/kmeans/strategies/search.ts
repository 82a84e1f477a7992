// The search for one row's nearest centre, one distance at a time.
//
// The algorithms in this folder know nothing of how rows are stored. They are generic over a Space,
// which measures a row against a centre, and a Bounder, which bounds many rows against eight
// centres. dense-space.ts has one of each, and says what their methods must do.

/** One row and the best centre so far. */
@unmanaged
export class Search {
  row: i32;
  /** For the Space to find the row by. */
  record: usize;
  /** The label that the search began with. */
  start: i32;
  label: i32;
  /** Bounds on the distance to `label`. `lower` is set once that distance has been measured. */
  upper: f32;
  lower: f32;
}

export const SEARCH_BYTES: usize = 32;


@inline
export function searchAt(searches: usize, index: i32): Search {
  return changetype<Search>(searches + <usize>index * SEARCH_BYTES);
}


@inline
export function beginSearch(search: Search, row: i32, label: i32): void {
  search.row = row;
  search.start = label;
  search.label = label;
}

/** Measures the distance to the label. */
export function tighten<Space>(space: Space, search: Search): void {
  const estimate = space.estimate(search, search.label);
  search.upper = space.upper(search, estimate);
  search.lower = space.lower(search, estimate);
}

/**
 * Measures the distance to `centre`, which takes the label if it is nearer, or as near and of lower
 * index. The search must be tight. Returns a lower bound for the one of the two that lost.
 */
export function challenge<Space>(space: Space, search: Search, centre: i32): f32 {
  const estimate = space.estimate(search, centre);
  const lower = space.lower(search, estimate);
  if (lower > search.upper) return lower;
  const upper = space.upper(search, estimate);
  const beaten = search.lower;
  if (upper >= beaten) {
    const held = space.exact(search.row, search.label);
    const square = space.exact(search.row, centre);
    if (square > held || (square == held && centre > search.label)) return lower;
  }
  search.label = centre;
  search.upper = upper;
  search.lower = lower;
  return beaten;
}
