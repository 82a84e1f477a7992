import {
  adjustedRandIndex,
  kmeans,
  normalizedMutualInformation,
  spectralClustering,
} from '../../bindings/index.ts';
import { evenBlobs, twoRings } from '../../test/support/shapes.js';
import { readData } from '../support/data.js';

export const source =
  'Horne, Tinguely, Wang and Pourjafar, A Fast Implementation of Spectral Clustering';

const PAPER = { affinity: 'gaussian', laplacian: 'unnormalized' };
const SHAPES = [
  ['atom', { k: 2 }],
  ['chainlink', { k: 2 }],
  ['jain', { k: 2 }],
  ['spiral', { k: 3, neighbors: 4 }],
  ['spiral', { k: 3, affinity: 'gaussian', sigma: 0.5 }],
];

/** Reported, to show where the method loses. */
const HARD_SHAPES = [
  ['spiral', { k: 3 }],
  ['jain', { k: 2, affinity: 'gaussian' }],
];

function recovers(claim, { rows, labels }, options) {
  const ours = normalizedMutualInformation(labels, spectralClustering(rows, options).labels);
  return { claim: `${claim}: NMI`, expected: 1, ours, holds: ours > 1 - 1e-9 };
}

function* sixBlobs() {
  const { rows } = evenBlobs(1200, 300, 6);
  for (const sigma of [10, 20]) {
    const { eigenvalues, components } = spectralClustering(rows, { k: 7, ...PAPER, sigma });
    const ours = eigenvalues.filter((value) => value < 1e-5).length;
    const claim = `6 blobs, sigma ${sigma}, ${components} components: zero eigenvalues`;
    yield { claim, expected: 6, ours, holds: ours === 6 };
    if (sigma > 10) continue;
    const holds = Math.abs(eigenvalues[6] - 6.7) < 0.7;
    yield { claim: 'the seventh eigenvalue', expected: 6.7, ours: eigenvalues[6], holds };
  }
}

function* hamerlyAgainstLloyd(embedding, k) {
  const fit = (algorithm, maxIterations) =>
    kmeans(embedding, { k, algorithm, init: 'random', tolerance: 0, maxIterations });
  const [hamerly, lloyd] = [fit('hamerly'), fit('lloyd')];
  let ours = 0;
  for (let passes = 0; passes <= lloyd.iterations; passes++) {
    ours += Number(fit('hamerly', passes).labels.join() !== fit('lloyd', passes).labels.join());
  }
  yield {
    claim: "iterations where Hamerly's labels are not Lloyd's",
    expected: 0,
    ours,
    holds: !ours,
  };
  const share = hamerly.stats.distances / lloyd.stats.distances;
  yield {
    claim: "Hamerly's share of Lloyd's distances",
    expected: '< 1',
    ours: share,
    holds: share < 1,
  };
}

function agreement(claim, data, labels, options) {
  const ours = adjustedRandIndex(labels, spectralClustering(data, options).labels);
  const text = `${claim}, ${JSON.stringify(options)}: adjusted Rand`;
  return { claim: text, expected: '>= 0.95', ours, holds: ours >= 0.95 };
}

function agreementOn(name, options) {
  const labels = Array.from(readData(`${name}.labels`).data, Number);
  return agreement(name, readData(name), labels, options);
}

export function* claims() {
  yield* sixBlobs();
  const blobs = evenBlobs(1440, 300, 72);
  yield recovers('72 blobs, default sigma', blobs, { k: 72, ...PAPER });
  const rings = twoRings(1000);
  for (const exponential of ['schraudolph', 'accurate']) {
    for (const sigma of [0.05, 0.1]) {
      const options = { k: 2, ...PAPER, sigma, exponential };
      yield recovers(`two rings, sigma ${sigma}, ${exponential}`, rings, options);
    }
  }
  const ours = normalizedMutualInformation(rings.labels, kmeans(rings.rows, { k: 2 }).labels);
  yield { claim: 'two rings, k-means: NMI', expected: 0, ours, holds: ours < 0.02 };
  yield* hamerlyAgainstLloyd(spectralClustering(rings.rows, { k: 12 }).embedding, 12);

  yield agreement('two rings', rings.rows, rings.labels, { k: 2 });
  for (const shape of SHAPES) yield agreementOn(...shape);
  const touching = twoRings(40_000, 0.08);
  const losses = HARD_SHAPES.map((shape) => agreementOn(...shape));
  losses.push(agreement('two rings that touch', touching.rows, touching.labels, { k: 2 }));
  for (const loss of losses) yield { claim: loss.claim, ours: loss.ours };
}
