// A row's prefix: its products with a few directions P, then the length of what they leave of it.
// If P stretches no vector, then x -> (Px, sqrt(|x|^2 - |Px|^2)) keeps every norm and lengthens no
// distance, whether or not the directions are orthonormal. docs/exactness.md has the proof.

import { at, get } from '../runtime/arrays';
import { sumF32 } from '../runtime/lanes';
import { PANEL_WIDTH, Panels, panelAt } from './screen';
import { multiplyPanel } from './tile';

/** The rest is spread over this many values, so that it does not set the step of a row of bytes. */
export const REST_VALUES: i32 = 4;


@unmanaged
export class Directions {
  /** Int16, as wide as the rows. */
  panels: Panels;
  /** The panels that count. */
  count: i32;
  /** Turns the tile's products into those of a P that shortens every vector a little. */
  factor: f32;
}

/**
 * Writes the prefixes of the int16 records in `list`, `stride` bytes apart and padded with zeros.
 * `list` and `products`, which takes eight float32 a record, run on to a multiple of four records.
 */
export function projectRecords(
  directions: Directions,
  list: usize,
  count: i32,
  products: usize,
  values: usize,
  stride: usize,
): void {
  const panels = directions.panels;
  const factor = f32x4.splat(directions.factor);
  for (let panel = 0; panel < directions.count; panel++) {
    multiplyPanel(list, count, panelAt(panels, panel), panels.source.screen.words, products);
    for (let i = 0; i < count; i++) {
      const from = at<f32>(products, i * PANEL_WIDTH);
      const to = at<f32>(values + <usize>i * stride, panel * PANEL_WIDTH);
      v128.store(to, f32x4.mul(v128.load(from), factor));
      v128.store(to, f32x4.mul(v128.load(from, 16), factor), 16);
    }
  }
  for (let i = 0; i < count; i++, values += stride) {
    const end = at<f32>(values, directions.count * PANEL_WIDTH);
    let squares = f32x4.splat(0);
    for (let place = values; place < end; place += 16) {
      squares = f32x4.add(squares, f32x4.mul(v128.load(place), v128.load(place)));
    }
    const norm = load<f32>(get<usize>(list, i));
    v128.store(end, f32x4.splat(sqrt(max(norm * norm - sumF32(squares), 0)) * 0.5));
    v128.store(end, f32x4.splat(0), 16);
  }
}
