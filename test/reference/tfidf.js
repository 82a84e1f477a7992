/** tf-idf of dense rows of counts, straight from the definitions. */
export function plainTfidf(rows, { idf: formula = 'smooth', sublinear = false } = {}) {
  const n = rows.length;
  const idf = rows[0].map((_, j) => {
    const df = rows.filter((row) => row[j] > 0).length;
    return formula === 'smooth' ? Math.log((1 + n) / (1 + df)) + 1 : df && Math.log(n / df);
  });
  const weights = rows.map((row) => {
    const raw = row.map((count, j) => (sublinear && count ? 1 + Math.log(count) : count) * idf[j]);
    const length = Math.hypot(...raw);
    return raw.map((weight) => weight && weight / length);
  });
  return { weights, idf };
}
