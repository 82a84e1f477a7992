// Self-organising maps, as the thesis writes them.

import { Random } from '../../bindings/core/linalg/random.ts';
import { distance, squaredDistance } from './distance.js';
import { sum } from './linalg.js';

const weight = (steps, sigma) => (steps === 0 ? 1 : Math.exp(-(steps ** 2) / (2 * sigma ** 2)));

/** The kernels' draws, uniform in [0, 1). */
function drawsOf(seed) {
  const key = BigInt(new Random(seed).bits()) * (2n ** 32n + 1n);
  function mix(word) {
    const product = BigInt.asUintN(64, (word ^ (word >> 23n)) * 0x2127599bf4325c37n);
    return product ^ (product >> 47n);
  }
  let count = 0n;
  return () => Number(mix(mix(++count) ^ key) >> 32n) / 2 ** 32;
}

/** The neurons by their distance from a row. */
export function ranked(neurons, row) {
  const squares = neurons.map((neuron) => squaredDistance(neuron, row));
  return [...neurons.keys()].sort((a, b) => squares[a] - squares[b]);
}

/** `neighborsOf(winner, epoch)` gives `[neuron, steps]` pairs. Returns the neighbours' moves. */
export function train(rows, neurons, neighborsOf, draw, { maxIterations: epochs, sigma = 1 }) {
  const order = [...rows.keys()];
  let updates = 0;
  for (let t = 1; t <= epochs; t++) {
    for (let i = 0; i < order.length; i++) {
      const other = i + Math.floor(draw() * (order.length - i));
      [order[i], order[other]] = [order[other], order[i]];
      const row = rows[order[i]];
      const [winner] = ranked(neurons, row);
      const neighbors = neighborsOf(winner, t);
      updates += neighbors.length;
      for (const [j, steps] of [[winner, 0], ...neighbors]) {
        const rate = 0.5 * (1 - (t - 1) / epochs) * weight(steps, sigma - t / epochs);
        neurons[j] = neurons[j].map((w, c) => w + rate * (row[c] - w));
      }
    }
  }
  return updates;
}

export function gridNeighbors([rows, cols], winner, radius) {
  const steps = (j) =>
    Math.max(
      Math.abs(Math.floor(j / cols) - Math.floor(winner / cols)),
      Math.abs((j % cols) - (winner % cols)),
    );
  return Array.from({ length: rows * cols }, (_, j) => [j, steps(j)]).filter(
    ([, p]) => p > 0 && p <= radius,
  );
}

/** Equations 6.10 to 6.12. */
function gamma({ schedule, maxIterations: epochs, constraintEpoch: start }, t, least, most) {
  const [psi, rho] = [most / least, epochs / start];
  if (schedule === 'sigmoid')
    return (psi + 1) / 2 - 0.83 * (psi - 1) * Math.tanh((t - start) / (epochs / 4));
  if (schedule === 'none' || t < start) return Infinity;
  if (schedule === 'hyperbolic') return 1 + psi / (t - start + most / (most - least));
  return psi + ((psi - 1) * (t / epochs - 1 / rho) * rho) / (1 - rho);
}

export function trainGrid(rows, neurons, options) {
  function neighborsOf(winner, t) {
    const near = gridNeighbors(options.grid, winner, options.radius);
    const gaps = near.map(([j]) => distance(neurons[j], neurons[winner]));
    const [least, most] = [Math.min(...gaps), Math.max(...gaps)];
    if (least >= most) return near;
    // The linear schedule ends exactly on the nearest neighbour, where rounding must not decide.
    return near.filter((_, i) => gaps[i] < gamma(options, t, least, most) * least * (1 - 1e-13));
  }
  return train(rows, neurons, neighborsOf, drawsOf(options.seed), options);
}

export function distortionOf(rows, neurons, neighborsOf) {
  const term =
    (row) =>
    ([j, steps]) =>
      weight(steps, 1) * squaredDistance(row, neurons[j]);
  return sum(rows.flatMap((row) => neighborsOf(ranked(neurons, row)[0]).map(term(row))));
}

function clusterOf(members) {
  const mean = members[0].map((_, j) => sum(members.map((row) => row[j])) / members.length);
  const squares = members.map((row) => squaredDistance(row, mean));
  return { members, mean, radius: Math.sqrt(Math.max(...squares)), cost: sum(squares) };
}

function halvesOf(cluster, beta) {
  const { members, mean, radius } = cluster;
  const isUp = (row) => sum(row.map((x, j) => x - mean[j])) >= 0;
  const outer = members.filter((row) => distance(row, mean) > beta * radius);
  const up = outer.filter(isUp).length;
  if (members.length - outer.length >= Math.max(up, outer.length - up)) return [cluster];
  const sides = [members.filter(isUp), members.filter((row) => !isUp(row))];
  return sides.every(({ length }) => length > 0) ? sides.map(clusterOf) : [cluster];
}

export function splitAndMerge(rows, { beta, maxRounds, mergeFactor = beta }) {
  const costOf = (list) => sum(list.map(({ cost }) => cost));
  let clusters = [clusterOf(rows)];
  for (let round = 0; round < maxRounds; round++) {
    const halves = clusters.map((cluster) => halvesOf(cluster, beta));
    const next = [...halves.map(([up]) => up), ...halves.flatMap((pair) => pair.slice(1))];
    for (let j = 0; j < next.length; j++) {
      for (let p = j + 1; p < next.length; p++) {
        if (distance(next[j].mean, next[p].mean) >= mergeFactor * (next[j].radius + next[p].radius))
          continue;
        next[j] = clusterOf([...next[j].members, ...next.splice(p--, 1)[0].members]);
      }
    }
    if (costOf(next) >= costOf(clusters) * (1 - 1e-12)) break;
    clusters = next;
  }
  return { clusters, cost: costOf(clusters) };
}

export function trainFamilies(rows, options) {
  const { beta, children, spread, linkLimit, seed } = options;
  const { clusters, cost } = splitAndMerge(rows, options);
  const [draw, size] = [drawsOf(seed), children + 1];
  const neurons = clusters.flatMap(({ mean, radius }) => [
    mean,
    ...Array.from({ length: children }, () =>
      mean.map((x) => x + spread * beta * radius * (2 * draw() - 1)),
    ),
  ]);
  const length = (a, b) => Math.ceil(distance(a.mean, b.mean) / (beta * (a.radius + b.radius)));
  const links = clusters
    .flatMap((a, i) => clusters.map((b, j) => [i, j, length(a, b)]))
    .filter(([i, j, steps]) => i !== j && steps < linkLimit);
  function neighborsOf(winner) {
    const parent = winner - (winner % size);
    const family = Array.from({ length: size }, (_, i) => [parent + i, 1]).filter(
      ([j]) => j !== winner,
    );
    return [
      ...family,
      ...links.filter(([i]) => i * size === winner).map(([, j, steps]) => [j * size, steps]),
    ];
  }
  const updates = train(rows, neurons, neighborsOf, draw, options);
  return { clusters, cost, neurons, links: links.filter(([i, j]) => i < j), neighborsOf, updates };
}

export function pointsOf(image, [height, width], white, dropBackground = true) {
  return image
    .map((value, i) => [
      (i % width) / (width - 1),
      Math.floor(i / width) / (height - 1),
      value / white,
    ])
    .filter((point) => !dropBackground || point[2] > 0);
}

export function nearestSum(from, to) {
  return sum(from.map((u) => Math.min(...to.map((w) => distance(u, w)))));
}
