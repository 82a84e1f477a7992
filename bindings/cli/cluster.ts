import { type Command, InvalidArgumentError } from 'commander';
import { kmeans } from '../index.js';
import { describeReading, formatClusters } from './print.js';
import { readTable } from './read-file.js';

interface ClusterFlags {
  k: number;
  restarts?: number;
  seed?: number;
  threads?: number;
  json?: boolean;
}

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^-?\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    const range = least > -Infinity ? ` of at least ${least}` : '';
    throw new InvalidArgumentError(`Expected a whole number${range}.`);
  };
}

async function cluster(file: string, { json, ...options }: ClusterFlags): Promise<void> {
  const table = await readTable(file);
  const result = kmeans(table, options);
  if (!json) return console.log(formatClusters(table, result));
  for (const note of describeReading(table)) console.error(note);
  const { inertia, iterations, converged, sizes, centroids } = result;
  const { columns } = table;
  const labels = Array.from(result.labels);
  const k = sizes.length;
  console.log(
    JSON.stringify({ k, inertia, iterations, converged, columns, sizes, centroids, labels }),
  );
}

export function addClusterCommand(program: Command): void {
  program
    .command('cluster')
    .description('cluster the rows of a file with k-means')
    .argument('<file>', 'CSV or .npy, gzipped or not; - reads standard input')
    .requiredOption('-k <n>', 'the number of clusters', wholeNumber(1))
    .option('--restarts <n>', 'fit this many times and keep the best (default: 1)', wholeNumber(1))
    .option(
      '--seed <n>',
      'the same seed gives the same result (default: 0)',
      wholeNumber(-Infinity),
    )
    .option('--threads <n>', 'the most threads to use (default: all cores)', wholeNumber(1))
    .option('--json', 'print only the whole result, as JSON')
    .action(cluster);
}
