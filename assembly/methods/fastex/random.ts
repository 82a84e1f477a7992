// Random numbers by position, so that a row's draws do not depend on which thread visits it.

import { joinHalves, keyedMix } from '../../core/runtime/mix';


@inline
export function streamOf(key: u64, sweep: i32, item: i32): u64 {
  return keyedMix(joinHalves(sweep, item), key);
}


@inline
export function bitsAt(stream: u64, position: i32): u64 {
  return keyedMix(stream + <u64>position * joinHalves(0x9e3779b9, 0x7f4a7c15), stream);
}

/** In [0, 1). */
@inline
export function uniformAt(stream: u64, position: i32): f64 {
  return <f64>(<i64>(bitsAt(stream, position) >> 11)) / 9007199254740992.0;
}
