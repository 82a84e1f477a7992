// Linear systems of a few rows, too small to be worth a kernel.

/** Below this a pivot is rounding error, if the system is scaled to values near 1. */
const SINGULAR_PIVOT = 1e-14;

/** Gaussian elimination with row pivoting, on rows that end with the right-hand side. */
export function solvePivoting(rows: number[][]): number[] | undefined {
  const size = rows.length;
  for (let j = 0; j < size; j++) {
    let pivot = j;
    for (let i = j; i < size; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[pivot][j])) pivot = i;
    if (!(Math.abs(rows[pivot][j]) > SINGULAR_PIVOT)) return undefined;
    [rows[j], rows[pivot]] = [rows[pivot], rows[j]];
    for (let i = 0; i < size; i++) {
      if (i === j) continue;
      const factor = rows[i][j] / rows[j][j];
      for (let k = j; k <= size; k++) rows[i][k] -= factor * rows[j][k];
    }
  }
  return rows.map((row, i) => row[size] / row[i]);
}
