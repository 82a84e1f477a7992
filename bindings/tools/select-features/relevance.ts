// The arithmetic of KMR: chunks of columns, their scores, and the two ways to choose.

export interface Chunk {
  columns: number[];
  /** The error of the chunk's own clustering. */
  inertia: number;
}

/** As few chunks as hold at most `most` columns each, with sizes that differ by at most 1. */
export function splitColumns(columns: number[], most: number): number[][] {
  const count = Math.ceil(columns.length / most);
  const size = Math.floor(columns.length / count);
  const smaller = count * (size + 1) - columns.length;
  const startOf = (chunk: number) => chunk * size + Math.max(chunk - smaller, 0);
  return Array.from({ length: count }, (_, i) => columns.slice(startOf(i), startOf(i + 1)));
}

/** For each column, the most that its chunk's error grows, as a share, without it and all weaker ones. */
export function scoreColumns(chunks: Chunk[], relevance: number[]): number[] {
  const scores = relevance.map(() => 0);
  for (const { columns, inertia } of chunks) {
    const total = columns.reduce((sum, j) => sum + relevance[j], 0);
    // A chunk with at most k different rows has no error.
    const error = Math.max(inertia, 1e-12 * total);
    let dropped = 0;
    for (const j of [...columns].sort((a, b) => relevance[a] - relevance[b] || b - a)) {
      dropped += relevance[j];
      scores[j] = dropped && dropped / error;
    }
  }
  return scores;
}

/** The `count` best columns, or all that score above `maxIncrease` and one at least. In rising order. */
export function chooseColumns(
  scores: number[],
  relevance: number[],
  { count, maxIncrease }: { count: number; maxIncrease?: number },
): { columns: number[]; increase: number } {
  const ranked = [...scores.keys()].sort(
    (a, b) => scores[b] - scores[a] || relevance[b] - relevance[a] || a - b,
  );
  const kept =
    maxIncrease === undefined
      ? count
      : Math.max(scores.filter((score) => score > maxIncrease).length, 1);
  const increase = kept < ranked.length ? scores[ranked[kept]] : 0;
  return { columns: ranked.slice(0, kept).sort((a, b) => a - b), increase };
}
