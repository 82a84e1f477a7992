// Lloyd's algorithm as fast plain JavaScript: flat typed arrays, and no allocation in its loops.

/** Points and pixels stay in registers. */
function nearestOfNarrow(data, start, cols, centres, k) {
  const x = data[start];
  const y = data[start + 1];
  const z = cols === 3 ? data[start + 2] : 0;
  let best = 0;
  let least = Infinity;
  for (let c = 0, at = 0; c < k; c++, at += cols) {
    let square = (x - centres[at]) ** 2 + (y - centres[at + 1]) ** 2;
    if (cols === 3) square += (z - centres[at + 2]) ** 2;
    if (square < least) {
      least = square;
      best = c;
    }
  }
  return best;
}

/** Two sums at a time, so that one addition does not wait for the other. */
function nearestOfWide(data, start, cols, centres, k) {
  let best = 0;
  let least = Infinity;
  for (let c = 0, at = 0; c < k; c++, at += cols) {
    let even = 0;
    let odd = 0;
    let j = 0;
    for (; j + 1 < cols; j += 2) {
      even += (data[start + j] - centres[at + j]) ** 2;
      odd += (data[start + j + 1] - centres[at + j + 1]) ** 2;
    }
    if (j < cols) even += (data[start + j] - centres[at + j]) ** 2;
    if (even + odd < least) {
      least = even + odd;
      best = c;
    }
  }
  return best;
}

/** Labels the rows and adds each to its cluster. Returns how many changed cluster. */
function assign({ data, rows, cols }, centres, labels, sums, sizes) {
  const isNarrow = cols === 2 || cols === 3;
  const k = sizes.length;
  let changes = 0;
  for (let i = 0; i < rows; i++) {
    const label = isNarrow
      ? nearestOfNarrow(data, i * cols, cols, centres, k)
      : nearestOfWide(data, i * cols, cols, centres, k);
    if (label !== labels[i]) changes++;
    labels[i] = label;
    sizes[label]++;
    for (let j = 0; j < cols; j++) sums[label * cols + j] += data[i * cols + j];
  }
  return changes;
}

/** Runs until no label changes, or for `maxIterations` updates. An empty cluster stays put. */
export function plainKmeans(matrix, { init, maxIterations, onIteration }) {
  const centres = Float64Array.from(init.flat());
  const sums = new Float64Array(centres.length);
  const sizes = new Int32Array(init.length);
  const labels = new Int32Array(matrix.rows).fill(-1);
  for (let iteration = 0; ; iteration++) {
    const changes = assign(matrix, centres, labels, sums.fill(0), sizes.fill(0));
    if (changes === 0 || iteration === maxIterations) return { labels };
    for (let i = 0; i < centres.length; i++) {
      const size = sizes[Math.floor(i / matrix.cols)];
      if (size > 0) centres[i] = sums[i] / size;
    }
    onIteration?.(iteration + 1);
  }
}
