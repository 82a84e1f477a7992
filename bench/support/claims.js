// Judging a figure against its limit.

/** A known miss may differ from its record by this share of the gap to the limit, which is rounding. */
const DRIFT = 0.05;

/**
 * The verdict on a figure that should be at most `limit`. One that is known to miss has a `record`,
 * and fails if it gets worse than that.
 */
export function atMost(ours, limit, record) {
  if (ours <= limit || record === undefined) return { holds: ours <= limit };
  return { holds: false, record, isKnown: ours <= record + DRIFT * (record - limit) };
}

export function atLeast(ours, limit, record) {
  return { ...atMost(-ours, -limit, record === undefined ? record : -record), record };
}

export function verdictOf({ holds, isKnown }) {
  if (holds === undefined) return 'reported';
  if (holds) return 'holds';
  return isKnown ? 'known miss' : 'MISSED';
}
