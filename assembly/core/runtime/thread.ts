/**
 * What one thread brings to a parallel kernel `name(task, begin, end, thread)`.
 * The counters hold whole numbers, so their sum over threads does not depend on who ran what.
 */
@unmanaged
export class Thread {
  /** As many bytes as the export `nameScratch(task)` asks for. Nothing survives the call. */
  scratch: usize;
  /** Takes the result of `fetchLines`. */
  fetched: i32;
  /** Row-to-centre distances, screened or exact. */
  distances: f64;
  /** Rows that a screen could not decide. */
  settled: f64;
  /** Distances between block vectors. */
  blockBounds: f64;
  /** Row-centre pairs passed over because the centre stood still, and ruled out by norms or blocks. */
  stillPairs: f64;
  prunedPairs: f64;
  /** Products of a sparse row's entry and a centre's. */
  multiplications: f64;
  /** Values of a row or its spectrum that were compared with a centre's. */
  coefficients: f64;
  /** Distances that a coarse screen passed on to the fine one. */
  rescreened: f64;
}
