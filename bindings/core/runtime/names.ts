// Help with a name that does not exist. It is in every bundle, so the tables are terse.

/** What scikit-learn, faiss and ml-kmeans call each option, as `plainName` writes it. */
const OTHER_NAMES: Record<string, string> = {
  neighbors: 'nneighbors',
  k: 'nclusters clusters numclusters ncomponents ncentroids nlist nneighbors',
  init: 'initialization initcentroids',
  restarts: 'ninit nredo',
  maxIterations: 'niter',
  seed: 'randomstate',
  weights: 'sampleweight',
  threads: 'njobs',
  onProgress: 'verbose',
  algorithm: 'solver',
  metric: 'distance distancefunction spherical',
  norm: 'metric distance distancefunction',
  probes: 'nprobe',
  offset: 'coef0',
  select: 'bisectingstrategy',
  minDocuments: 'mindf',
  maxDocumentShare: 'maxdf',
  maxTerms: 'maxfeatures',
};

/** For a job that another function does, or none. */
const ADVICE: Record<string, string> = {
  'metric distance distancefunction spherical':
    'Leave it out. For cosines, scale the rows to unit length, or use sphericalKmeans. ' +
    'For L1, use incrementalClustering.',
  'batchsize maxpointspercentroid': 'approximateKmeans and miniBatchKmeans are the quicker fits.',
  nprobe: 'The index of cellSearch takes probes.',
  'eps minsamples minclustersize':
    'There is no clustering by density yet; spectralClustering finds clusters of any shape.',
  'linkage distancethreshold':
    'There is no clustering by linkage yet; divisiveClustering builds a tree.',
  'balanced minsize maxsize sizemin sizemax': 'There are no limits on cluster size yet.',
};

/** Case and separators do not tell names apart. The cut bounds the work on a very long one. */
function plainName(name: string): string {
  return name.slice(0, 100).toLowerCase().replace(/[-_ ]/g, '');
}

/** The fewest letters to add, drop, replace or swap with a neighbour. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 0; i < a.length; i++) {
    const [above, row] = [table[i], [i + 1]];
    for (let j = 0; j < b.length; j++) {
      const swapped = a[i] === b[j - 1] && a[i - 1] === b[j] ? table[i - 1][j - 1] : Infinity;
      row.push(1 + Math.min(above[j] - Number(a[i] === b[j]), above[j + 1], row[j], swapped));
    }
    table.push(row);
  }
  return table[a.length][b.length];
}

/**
 * The nearest name, if it is near: one slip in four letters and at most two, or else `wrong` is its
 * start (three letters or more) or its end (over half of it).
 */
export function nearestName(wrong: string, names: readonly string[]): string | undefined {
  const plain = plainName(wrong);
  let nearest;
  let least = Infinity;
  for (const name of names) {
    const real = plainName(name);
    const edits = editDistance(plain, real);
    const isNear =
      edits <= Math.min(2, Math.max(plain.length, real.length) / 4) ||
      (plain.length > 2 && real.startsWith(plain)) ||
      (2 * plain.length > real.length && real.endsWith(plain));
    if (isNear && edits < least) [nearest, least] = [name, edits];
  }
  return nearest;
}

/** A sentence for someone who gave the option `wrong` to a function that takes `names`. */
export function helpWithOption(wrong: string, names: readonly string[]): string {
  const isAmong = (words: string) => words.split(' ').includes(plainName(wrong));
  const ours = Object.keys(OTHER_NAMES).filter((name) => isAmong(OTHER_NAMES[name]));
  // A name with a known meaning is no slip for another: `n_init` is not `init`.
  const meant = ours.length ? ours.find((name) => names.includes(name)) : nearestName(wrong, names);
  if (meant) return `Did you mean "${meant}"?`;
  const topic = Object.keys(ADVICE).find(isAmong);
  return topic ? ADVICE[topic] : `It takes ${names.join(', ') || 'none'}.`;
}
