// Graphs and Laplacians as full float64 matrices.

const square = (x, y) => x.reduce((sum, value, j) => sum + (value - y[j]) ** 2, 0);

export function gaussianGraph(rows, sigma) {
  return rows.map((x) => rows.map((y) => Math.exp(-square(x, y) / (2 * sigma * sigma))));
}

/** Directed: each row has `count` edges. */
export function neighborGraph(rows, count) {
  return rows.map((x, i) => {
    const squares = rows.map((y) => square(x, y));
    const others = [...rows.keys()].filter((j) => j !== i);
    const nearest = others.sort((a, b) => squares[a] - squares[b]).slice(0, count);
    const reach = squares[nearest.at(-1)] || 1;
    return squares.map((value, j) => (nearest.includes(j) ? Math.exp((-3 * value) / reach) : 0));
  });
}

/** Of the mean of a graph and its transpose, without loops. */
export function laplacianOf(graph, normalized = false) {
  const weights = graph.map((row, i) => row.map((w, j) => (i === j ? 0 : (w + graph[j][i]) / 2)));
  const degrees = weights.map((row) => row.reduce((a, b) => a + b));
  const scales = degrees.map((degree) => (normalized && degree ? degree ** -0.5 : 1));
  return weights.map((row, i) =>
    row.map((w, j) => (i === j ? degrees[i] : -w) * scales[i] * scales[j]),
  );
}
