// Seeded data for tests and benchmarks.

/** Uniform draws in [0, 1) from a Weyl sequence and a bit mixer, apart from the library's own. */
export function uniformSource(seed) {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function normalSource(seed) {
  const uniform = uniformSource(seed);
  return () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function makeRows(rows, cols, value) {
  return Array.from({ length: rows }, (_, i) =>
    Array.from({ length: cols }, (_, j) => value(i, j)),
  );
}

export function randomRows(rows, cols, seed = 1) {
  return makeRows(rows, cols, normalSource(seed));
}

/** Gaussian clusters of deviation `spread` about centres that are uniform in [-1, 1]. */
export function blobs({ rows, cols, clusters = 10, spread = 0.3, seed = 1, Type = Float32Array }) {
  const uniform = uniformSource(seed);
  const normal = normalSource(seed + 7919);
  const centres = Float64Array.from({ length: clusters * cols }, () => 2 * uniform() - 1);
  const data = new Type(rows * cols);
  for (let i = 0; i < rows; i++) {
    const centre = Math.floor(uniform() * clusters) * cols;
    for (let j = 0; j < cols; j++) data[i * cols + j] = centres[centre + j] + spread * normal();
  }
  return { data, rows, cols };
}

/** Like pixels: not negative, and alike within each run of four columns. */
export function smoothBlobs({ rows, cols, clusters }) {
  const coarse = blobs({ rows, cols: cols / 4, clusters }).data;
  const uniform = uniformSource(cols);
  const value = (_, i) => Math.abs(coarse[i >> 2]) * (0.8 + 0.4 * uniform());
  return { data: Float32Array.from({ length: rows * cols }, value), rows, cols };
}

/** The first `count` rows of a flat matrix, as arrays. */
export function rowsOf({ data, rows, cols }, count = rows) {
  return makeRows(count, cols, (i, j) => data[i * cols + j]);
}

/** Images that are sums of a few soft spots, about `clusters` typical layouts, plus `offset`. */
export function smoothImages(
  rows,
  [height, width, channels = 1],
  { clusters = 8, offset = 0 } = {},
) {
  const spots = rowsOf(blobs({ rows, cols: 9, clusters, spread: 0.2 }));
  return makeRows(rows, height * width * channels, (i, j) => {
    const pixel = Math.floor(j / channels);
    const y = (2 * Math.floor(pixel / width) + 1) / height - 1;
    const x = (2 * (pixel % width) + 1) / width - 1;
    let value = offset;
    for (let s = 0; s < 9; s += 3) {
      const square = (x - spots[i][s]) ** 2 + (y - spots[i][s + 1]) ** 2;
      value += (spots[i][s + 2] + (j % channels)) * Math.exp(-6 * square);
    }
    return value;
  });
}

/** Three unit Gaussians at the corners of a triangle of side 5. */
export function triangle(rows, seed = 1) {
  const normal = normalSource(seed);
  const corners = [0, 0, 5, 0, 2.5, 4.33];
  return {
    data: Float64Array.from({ length: 2 * rows }, (_, i) => corners[i % 6] + normal()),
    rows,
    cols: 2,
  };
}

/** Like embeddings: clusters in `rank` dimensions, mixed into all the columns, with a little noise. */
export function embeddings({ rows, cols, rank = 8, clusters = 30, noise = 0.02, seed = 1 }) {
  const hidden = blobs({ rows, cols: rank, clusters, seed }).data;
  const mixing = randomRows(cols, rank, 99);
  const uniform = uniformSource(seed);
  const data = new Float32Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      let value = noise * (uniform() - 0.5);
      for (let r = 0; r < rank; r++) value += hidden[i * rank + r] * mixing[j][r];
      data[i * cols + j] = value;
    }
  }
  return { data, rows, cols };
}

/** Rows `begin` up to `end` of a flat matrix, in the same memory. */
export function rowRange({ data, cols }, begin, end) {
  return { data: data.subarray(begin * cols, end * cols), rows: end - begin, cols };
}
