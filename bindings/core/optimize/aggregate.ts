/**
 * The three weights l >= 0, with sum 1, that minimise l' gram l + 2 l . localities. The minimum is at
 * a corner of the triangle, on an edge or inside, and all are tried, since `gram` may be indefinite.
 */
export function aggregationWeights(
  gram: readonly number[][],
  localities: readonly number[],
): number[] {
  // Along the edge from corner i to corner j, the cost grows by 2 t slope + t^2 curvature.
  const slope = (i: number, j: number) => gram[i][j] - gram[i][i] + localities[j] - localities[i];
  const curvature = (i: number, j: number, k = j) =>
    gram[j][k] - gram[i][j] - gram[i][k] + gram[i][i];
  const candidates: number[][] = [];
  for (let i = 0; i < 3; i++) {
    const j = (i + 1) % 3;
    for (const t of [0, -slope(i, j) / curvature(i, j)]) {
      const weights = [0, 0, 0];
      [weights[i], weights[j]] = [1 - t, t];
      candidates.push(weights);
    }
  }
  const [a, b, c] = [curvature(0, 1), curvature(0, 1, 2), curvature(0, 2)];
  const second = (b * slope(0, 2) - c * slope(0, 1)) / (a * c - b * b);
  const third = (b * slope(0, 1) - a * slope(0, 2)) / (a * c - b * b);
  candidates.push([1 - second - third, second, third]);

  let [best, lowest] = [candidates[0], Infinity];
  for (const weights of candidates) {
    if (!weights.every((weight) => weight >= 0)) continue;
    let cost = 0;
    for (let i = 0; i < 3; i++) {
      cost += 2 * weights[i] * localities[i];
      for (let j = 0; j < 3; j++) cost += weights[i] * weights[j] * gram[i][j];
    }
    if (cost < lowest) [best, lowest] = [weights, cost];
  }
  return best;
}
