// How the values of a row are laid out, and the levels that its coefficients fall into.

import { LEVEL_STEP } from '../../generated/strategies.js';
import { CentroidalError } from '../runtime/errors.js';
import { type Rule, rule } from '../runtime/options.js';

/** An image, line by line, with the channels of a pixel side by side. */
export type Shape = readonly [height: number, width: number, channels?: number];

export interface Levels {
  height: number;
  width: number;
  channels: number;
  /** Per level: the corner of the image that it completes, and the coefficients that it adds. */
  corners: [height: number, width: number][];
  sizes: number[];
  /** Per level, and one more: its first slot in a spectrum (assembly/core/cosine-transform/spectra.ts). */
  starts: number[];
}

export function shapeRule(): Rule<Shape> {
  return rule(
    '[height, width] or [height, width, channels], in whole numbers of at least 1',
    (value) =>
      Array.isArray(value) &&
      (value.length === 2 || value.length === 3) &&
      Array.from(value).every((side) => Number.isSafeInteger(side) && side >= 1),
  );
}

export function requireShape(shape: Shape | undefined, cols: number): void {
  if (!shape) return;
  const [height, width, channels = 1] = shape;
  const values = height * width * channels;
  if (values === cols) return;
  throw new CentroidalError(
    'INVALID_OPTION',
    `Option shape must cover the ${cols} columns of a row; got ${shape.join(' x ')} = ${values}.`,
  );
}

/** Each level has four times the coefficients so far. The paper's first three are one step here. */
export function findLevels([height, width, channels = 1]: Shape): Levels {
  const growth = height === 1 || width === 1 ? 4 : 2;
  const corners: Levels['corners'] = [];
  const sizes = [];
  for (let side = growth ** 2, covered = 0; covered < height * width; side *= growth) {
    const [down, across] = [Math.min(side, height), Math.min(side, width)];
    corners.push([down, across]);
    sizes.push((down * across - covered) * channels);
    covered = down * across;
  }
  let slots = 0;
  const starts = [sizes.length + 1, ...sizes].map(
    (size) => (slots += Math.ceil(size / LEVEL_STEP) * LEVEL_STEP),
  );
  return { height, width, channels, corners, sizes, starts };
}

export function slotCount({ starts }: Levels): number {
  return starts[starts.length - 1];
}

/** The coefficient in each slot of a spectrum. Padding points just past the last one. */
export function slotOrder(levels: Levels): Int32Array {
  const { height, width, channels, corners, starts } = levels;
  const order = new Int32Array(slotCount(levels)).fill(height * width * channels);
  corners.forEach(([down, across], level) => {
    const [doneDown, doneAcross] = corners[level - 1] ?? [0, 0];
    for (let line = 0, slot = starts[level]; line < down; line++) {
      const first = (line * width + (line < doneDown ? doneAcross : 0)) * channels;
      for (let j = first; j < (line * width + across) * channels; j++) order[slot++] = j;
    }
  });
  return order;
}
