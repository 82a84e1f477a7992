// Bounds on a cosine after its centre has turned, worked out on the angles themselves.

const angleOf = (cosine) => Math.acos(Math.min(Math.max(cosine, -1), 1));

export const turnedAway = (lower, turn) => Math.cos(Math.min(angleOf(lower) + turn, Math.PI));

export const turnedTowards = (upper, turn) => Math.cos(Math.max(angleOf(upper) - turn, 0));
