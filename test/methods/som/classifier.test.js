import { expect, test } from 'vitest';
import {
  loadModel,
  modifiedSom,
  recursiveSom,
  recursiveSomClassifier,
  saveModel,
} from '../../../bindings/index.ts';
import { nearestSum, pointsOf } from '../../reference/som.js';
import { randomRows, uniformSource } from '../../support/generate.js';
import { expectClose, expectError, inScope } from '../../support/run.js';
import { matching } from '../../support/som.js';

const shape = [8, 10];
const STROKES = { bar: (x, y) => y - 3.5, pole: (x) => x - 4.5, slash: (x, y) => x - y - 1 };

/** Soft strokes, shifted at random. */
function drawStrokes(count, seed) {
  const uniform = uniformSource(seed);
  const labels = Array.from({ length: count }, (_, i) => ['slash', 'bar', 'pole'][i % 3]);
  const images = labels.map((label) => {
    const shift = uniform() - 0.5;
    const gap = (i) => Math.abs(STROKES[label](i % 10, Math.floor(i / 10)) + shift);
    return Array.from({ length: 80 }, (_, i) => Math.max(0, Math.round(255 - 130 * gap(i))));
  });
  return { images, labels };
}

const { images, labels } = drawStrokes(12, 1);
const unseen = drawStrokes(30, 2);
const blank = Array(80).fill(0);
const fit = (options) => recursiveSomClassifier(images, { labels, shape, white: 255, ...options });
const bright = ({ centroids }) => centroids.filter((neuron) => neuron[2] >= 0.5);

const scoreOf = (...sets) =>
  inScope(function* (scope) {
    const { step, read } = matching(scope, ...sets);
    yield step;
    return read();
  });

test('a score is one-sided, and skips what is empty', () => {
  const [one, two] = [[[0, 0, 1]], [[0, 0, 1], [1, 0, 1]]]; // prettier-ignore
  expect([scoreOf([two], [two]), scoreOf([two], [one]), scoreOf([one], [two])]).toEqual([0, 1, 0]);
  expect([scoreOf([[], two], [[], one]), scoreOf([[]], [one]), scoreOf([one], [[]])]).toEqual([
    1,
    Infinity,
    Infinity,
  ]);
});

test.each([24, 25, 32, 33, 150, 4096, 4097])('float32 never decides among %i neurons', (count) => {
  const points = randomRows(count, 3, 2);
  // Each neuron of the first half has a rival in another panel, too near for float32 to tell apart.
  const rivals = points.map((_, i) =>
    points[i % (count >> 1)].map((x, j) => x + 1e-8 * points[i][j]),
  );
  for (const scale of [1, 1e-22, 1e19, 1e30]) {
    for (const neurons of [points, rivals]) {
      const [screen, network] = [randomRows(21, 3, 1), neurons].map((rows) =>
        rows.map((row) => row.map((x) => scale * x)),
      );
      expect(scoreOf([screen], [network]) / nearestSum(screen, network)).toBeCloseTo(1, 13);
    }
  }
});

test.each([1, 2, 3, 4, 5, 8, 9, 17])(
  'scores of %i neurons are the least over all pairs',
  (count) => {
    const screens = [1, 2].map((seed) => randomRows(count, 3, seed));
    const networks = [7, 8, 9, 1, 24].map((size) => randomRows(size, 3, 10 + size));
    const least = (score) => Math.min(...screens.flatMap((u) => networks.map((w) => score(u, w))));
    expectClose(
      [scoreOf(screens, networks), scoreOf(screens, networks, true)],
      [
        least(nearestSum),
        least((u, w) => nearestSum(u, w) / u.length + nearestSum(w, u) / w.length),
      ],
    );
  },
);

test.each([true, false])(
  'networks are recursive maps, and screens are maps (background dropped: %s)',
  (dropBackground) => {
    const common = { seed: 4, maxIterations: 3 };
    const model = fit({
      ...common,
      score: 'one-sided',
      networksPerClass: [2, 9, 1],
      dropBackground,
    });
    const points = (image) => pointsOf(image, shape, 255, dropBackground);
    const learnt = (...indices) =>
      bright(
        recursiveSom(
          indices.map((i) => points(images[i])),
          { ...common, beta: 0.1 },
        ),
      );
    expect(model.classes).toEqual(['bar', 'pole', 'slash']);
    expect(model.networks).toEqual([
      [learnt(1, 7), learnt(4, 10)],
      [2, 5, 8, 11].map((i) => learnt(i)),
      [learnt(0, 3, 6, 9)],
    ]);

    const image = unseen.images[0];
    const screens = [0.01, 0.16, 0.31].flatMap((beta) =>
      [5, 6].map((maxRounds) => bright(modifiedSom(points(image), { ...common, beta, maxRounds }))),
    );
    const scores = model.networks.map((group) =>
      Math.min(
        ...screens.filter((u) => u.length).flatMap((u) => group.map((w) => nearestSum(u, w))),
      ),
    );
    expectClose(model.transform([image]).data, scores);
  },
);

test.each(['outline', 'one-sided', 'two-sided'])(
  '%s tells strokes apart, and gives a blank image no label',
  (score) => {
    const model = fit({ score });
    const found = [...model.predict([blank, ...unseen.images, blank])];
    expect(found).toEqual([null, ...unseen.labels, null]);
    expect(model.predict([])).toEqual([]);
  },
);

test('a higher threshold rejects more: those whose best two classes are close', () => {
  const model = fit();
  const { data } = model.transform(unseen.images);
  const margins = unseen.images
    .map((_, i) => data.slice(3 * i, 3 * i + 3).sort())
    .map(([a, b]) => (b - a) / 2);
  const sorted = [...margins].sort((a, b) => a - b);
  for (const count of [0, 10, 20, 29]) {
    const found = model.predict(unseen.images, { rejectBelow: sorted[count] });
    expect(found.map((label) => label === null)).toEqual(margins.map((m) => m < sorted[count]));
  }
  expect(sorted[20]).toBeGreaterThan(sorted[10]);
});

test('the same bits on any threads, in slices, in any batch, and after saving', async () => {
  const many = drawStrokes(150, 3);
  const options = { labels: many.labels, shape, networksPerClass: 30, score: 'two-sided' };
  const model = recursiveSomClassifier(many.images, { ...options, threads: 1 });
  const pending = recursiveSomClassifier.async(many.images, { ...options, threads: 3 });
  many.images[0].fill(NaN);
  expect(saveModel(await pending)).toBe(saveModel(model));
  const { data } = model.transform(unseen.images, { threads: 1 });
  const again = await loadModel(saveModel(model)).transform.async(unseen.images.slice(7), {
    threads: 3,
  });
  expect(again.data).toEqual(data.slice(21));
});

test('one pixel, one class and blank training images', () => {
  expect([...recursiveSomClassifier([[3]], { labels: [7] }).predict([[3], [0], [1e9]])]).toEqual([
    7,
    null,
    7,
  ]);
  expect([...recursiveSomClassifier([blank], { labels: [0], shape }).predict([images[0]])]).toEqual(
    [null],
  );
});

test('bad input and damaged models are refused', () => {
  expectError(() => fit({ shape: undefined }), 'INVALID_OPTION', /shape.*80 pixels/);
  expectError(() => fit({ labels: undefined }), 'INVALID_OPTION', /labels/);
  expectError(() => fit({ labels: [1] }), 'INVALID_DATA', /expected 12/);
  expectError(() => fit({ networksPerClass: [1, 2] }), 'INVALID_OPTION', /3 classes/);
  expectError(() => fit().predict([[1, 2]]), 'WRONG_WIDTH', /80/);
  expectError(() => fit().predict([blank.with(3, NaN)]), 'INVALID_VALUE', /column 3/);
  const saved = JSON.parse(saveModel(fit()));
  const settings = [
    { shape: [0, 1] },
    { white: 0 },
    { screenRounds: [30] },
    { maxIterations: 1e9 },
  ];
  for (const wrong of [
    { classes: [] },
    { sizes: [1] },
    { networks: [[], [], [[[1, 2]]]] },
    { settings: undefined },
    ...settings.map((one) => ({ settings: { ...saved.settings, ...one } })),
  ]) {
    expectError(
      () => loadModel(JSON.stringify({ ...saved, ...wrong })),
      'INVALID_MODEL',
      new RegExp(Object.keys(wrong)[0]),
    );
  }
});

test('an outline is a two-sided match of neurons that are all white', () => {
  const [outline, twoSided] = ['outline', 'two-sided'].map((score) =>
    fit({ score, beta: 0.01, maxRounds: 10, children: 1 }),
  );
  const whitened = (networks) => networks.flat(2).map(([column, row]) => [column, row, 1]);
  expect(outline.networks.flat(2)).toEqual(whitened(twoSided.networks));
  expect(twoSided.networks.flat(2)).not.toEqual(whitened(twoSided.networks));
  expect(saveModel(fit())).toBe(saveModel(outline));
});
