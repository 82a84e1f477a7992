import { describe, expect, test, vi } from 'vitest';
import { helpWithOption, nearestName } from '../../../bindings/core/runtime/names.ts';
import { readTable } from '../../../bindings/edge/io/index.ts';
import * as centroidal from '../../../bindings/index.ts';
import { ROWS } from '../../support/calls.js';
import { commandsIn } from '../../support/command.js';
import { temporaryFolder } from '../../support/process.js';
import { expectError } from '../../support/run.js';

const NAMES = ['k', 'seed', 'init', 'leafSize', 'maxIterations', 'blockIterations', 'tolerance'];

test.each([
  ['K', 'k'],
  ['leaf_size', 'leafSize'],
  ['max-iterations', 'maxIterations'],
  ['sed', 'seed'],
  ['inti', 'init'],
  ['tolernace', 'tolerance'],
  ['tollerence', 'tolerance'],
  ['tol', 'tolerance'],
  ['iterations', 'maxIterations'],
  ...['n', '', 'to', 'size', 'maxSize', 'metric', 'balanced', 'speedy'].map((far) => [far]),
])('the name near %j is %s', (wrong, near) => {
  expect(nearestName(wrong, NAMES)).toBe(near);
});

describe('an unknown option', () => {
  const index = centroidal.cellSearch(ROWS, { model: centroidal.kmeans(ROWS, { k: 3 }) });
  const functions = { ...centroidal, search: index.search };

  /** What the message says after naming the option. */
  function helpFor(name, option) {
    const call = () => functions[name](ROWS, { [option]: 1 });
    const { message } = expectError(call, 'UNKNOWN_OPTION', `${name} has no option "${option}". `);
    return message.slice(message.indexOf('. ') + 2);
  }

  test.each([
    ['kmeans', 'n_clusters nClusters ncentroids nlist', 'k'],
    ['kmeans', 'max_iter niter iterations', 'maxIterations'],
    ['kmeans', 'tol', 'tolerance'],
    ['kmeans', 'n_init nredo', 'restarts'],
    ['kmeans', 'random_state', 'seed'],
    ['kmeans', 'initialization init_centroids', 'init'],
    ['kmeans', 'sample_weight', 'weights'],
    ['kmeans', 'n_jobs', 'threads'],
    ['kmeans', 'verbose', 'onProgress'],
    ['kmeans', 'solver', 'algorithm'],
    ['miniBatchKmeans', 'batch_size', 'batchSize'],
    ['incrementalClustering', 'metric distance distanceFunction', 'norm'],
    ['spectralClustering', 'n_neighbors', 'neighbors'],
    ['spectralClustering', 'eigen_tol', 'eigenTolerance'],
    ['nearestNeighbors', 'n_neighbors', 'k'],
    ['fastEx', 'n_components', 'k'],
    ['kernelKmeans', 'coef0', 'offset'],
    ['divisiveClustering', 'bisecting_strategy', 'select'],
    ['bwkm', 'rounds', 'maxRounds'],
    ['sparsePkl', 'eps', 'epsilon'],
    ['search', 'nprobe', 'probes'],
    ['vectorize', 'min_df', 'minDocuments'],
    ['vectorize', 'max_df', 'maxDocumentShare'],
    ['vectorize', 'max_features', 'maxTerms'],
  ])('of %s, %s, leads to %s', (name, others, ours) => {
    for (const other of others.split(' ')) {
      expect(helpFor(name, other)).toBe(`Did you mean "${ours}"?`);
    }
  });

  test.each([
    ['metric distance distanceFunction spherical', /sphericalKmeans/],
    ['batch_size max_points_per_centroid', /miniBatchKmeans/],
    ['nprobe', /cellSearch takes probes/],
    ['eps min_samples min_cluster_size', /no clustering by density/],
    ['linkage distance_threshold', /no clustering by linkage/],
    ['balanced minSize maxSize size_min size_max', /no limits on cluster size/],
  ])('such as %s gets advice, which names only functions that exist', (others, advice) => {
    for (const other of others.split(' ')) {
      const help = helpFor('kmeans', other);
      expect(help).toMatch(advice);
      for (const name of help.match(/\b[a-z]+[A-Z]\w+/g) ?? []) {
        expect(centroidal).toHaveProperty(name);
      }
    }
  });

  test.each(['colour', 'constructor', 'copy_x'])('such as %s gets the list of options', (other) => {
    expect(helpFor('kmeans', other)).toMatch(/^It takes k, algorithm, init, .*, signal\.$/);
  });

  test('never leads to an option that the function refuses', () => {
    expect(helpFor('geek', 'n_clusters')).toMatch(/^It takes /);
    expect(helpFor('spectralClustering', 'sample_weight')).not.toContain('weights');
  });
});

test('a column gets a suggestion if one is near, and otherwise the first names', async () => {
  const names = ['height', ...Array.from({ length: 13 }, (_, j) => `x${j}`)];
  const text = [names, names.map((_, j) => j)].join('\n');
  const read = (name) => readTable(text, { columns: [name] });
  await expect(read('hieght')).rejects.toThrow('Did you mean "height"?');
  await expect(read('colour')).rejects.toThrow(/"colour"\. It has "height", .* "x10" and 2 more\./);
});

const { command } = commandsIn(temporaryFolder());

test('so does --method', async ({ onTestFinished }) => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  for (const method of ['kmaens', 'colour']) await command(`cluster @a.csv --method ${method}`);
  const [near, far] = write.mock.calls.map(([text]) => text);
  expect(near).toContain('Did you mean kmeans? The methods are');
  expect(far).toContain('is invalid. The methods are');
});

test("another library's name for an option that a function lacks is not taken for a slip", () => {
  expect(helpWithOption('n_init', ['k', 'init'])).toBe('It takes k, init.');
});
