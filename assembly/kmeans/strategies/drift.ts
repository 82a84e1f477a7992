import { get, set } from '../../core/runtime/arrays';
import { assertArrays } from '../../core/runtime/asserts';
import { Screen, upperFromExact } from '../../core/distance/screen';

/** Turns the centres' squared movements into float32 upper bounds. A still centre gets 0. */
export function measureDrift(screen: Screen, shifts: usize, k: i32, drift: usize): void {
  if (!ASC_NO_ASSERT) {
    assertArrays<f64>(shifts);
    assertArrays<f32>(drift);
  }
  for (let c = 0; c < k; c++) {
    const shift = get<f64>(shifts, c);
    set<f32>(drift, c, shift > 0 ? upperFromExact(screen, shift) : 0);
  }
}
