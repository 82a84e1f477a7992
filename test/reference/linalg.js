// Linear algebra on arrays of rows.

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

/** As two lanes sum it: the even terms, the odd terms, and then the two. */
export function dotInPairs(x, y) {
  const lanes = [0, 0];
  x.forEach((value, i) => (lanes[i % 2] += value * y[i]));
  return lanes[0] + lanes[1];
}

export const normOf = (x) => Math.sqrt(dot(x, x));

export const meanOf = (rows) => rows[0].map((_, j) => sum(rows.map((row) => row[j])) / rows.length);

export function identity(size) {
  return Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => Number(i === j)),
  );
}

export const transposed = (a) => a[0].map((_, j) => a.map((row) => row[j]));

export function product(a, b) {
  const columns = transposed(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
}

/** The eigenvalues of a symmetric matrix, largest first, by Jacobi's rotations. */
export function eigenvalues(matrix) {
  const a = matrix.map((row) => [...row]);
  for (let sweep = 0; sweep < 20; sweep++) {
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < p; q++) {
        if (a[p][q] === 0) continue;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        const turn = (x, y) => [c * x - s * y, s * x + c * y];
        for (const row of a) [row[p], row[q]] = turn(row[p], row[q]);
        for (let j = 0; j < a.length; j++) [a[p][j], a[q][j]] = turn(a[p][j], a[q][j]);
      }
    }
  }
  return a.map((row, i) => row[i]).sort((x, y) => y - x);
}
