// Test problems for the minimisers. The chained ones are from Haarala, Miettinen and Mäkelä (2004).

/** The sum over neighbours (a, b) of the largest piece, each given as [value, by a, by b]. */
function chained(pieces) {
  return (x, subgradient) => {
    let sum = 0;
    for (let i = 0; i + 1 < x.length; i++) {
      const top = pieces(x[i], x[i + 1]).reduce((best, next) => (next[0] > best[0] ? next : best));
      sum += top[0];
      subgradient[i] += top[1];
      subgradient[i + 1] += top[2];
    }
    return sum;
  };
}

function cb3(a, b) {
  const growth = 2 * Math.exp(b - a);
  return [
    [a ** 4 + b * b, 4 * a ** 3, 2 * b],
    [(2 - a) ** 2 + (2 - b) ** 2, 2 * a - 4, 2 * b - 4],
    [growth, -growth, growth],
  ];
}

export const CHAINED = {
  LQ: {
    start: -0.5,
    minimum: (size) => -(size - 1) * Math.SQRT2,
    objective: chained((a, b) => [
      [-a - b, -1, -1],
      [-a - b + a * a + b * b - 1, 2 * a - 1, 2 * b - 1],
    ]),
  },
  'CB3 I': {
    start: 2,
    minimum: (size) => 2 * (size - 1),
    objective: chained(cb3),
  },
};

/** The largest of several sums over neighbours, whose terms are given as for `chained`. */
function largestSum(pieces) {
  return (x, subgradient) => {
    const terms = Array.from(x.subarray(1), (b, i) => pieces(x[i], b));
    const sums = terms[0].map((_, p) => terms.reduce((sum, term) => sum + term[p][0], 0));
    const top = sums.indexOf(Math.max(...sums));
    terms.forEach((term, i) => {
      subgradient[i] += term[top][1];
      subgradient[i + 1] += term[top][2];
    });
    return sums[top];
  };
}

/** The largest of `valueAt(x, i)` for i below `count(x)`. `addSlope` writes the subgradient of one. */
function largest(valueAt, addSlope, count = (x) => x.length) {
  return (x, subgradient) => {
    const values = Array.from({ length: count(x) }, (_, i) => valueAt(x, i));
    const top = values.indexOf(Math.max(...values));
    addSlope(x, top, subgradient);
    return values[top];
  };
}

const crescent = (a, b) => [
  [a * a + (b - 1) ** 2 + b - 1, 2 * a, 2 * b - 1],
  [-a * a - (b - 1) ** 2 + b + 1, -2 * a, 3 - 2 * b],
];
const hilbertRow = (x, i) => x.reduce((sum, value, j) => sum + value / (i + j + 1), 0);
const faceOf = (x, i) => (i < x.length ? x[i] : x.reduce((a, b) => a + b));
const zero = () => 0;

/** All ten problems of that paper. The minimum of Mifflin 2 is known for 50 variables only. */
export const CLASSIC = {
  MAXQ: {
    start: (i, size) => (i < size / 2 ? i + 1 : -i - 1),
    minimum: zero,
    objective: largest(
      (x, i) => x[i] ** 2,
      (x, i, slope) => (slope[i] = 2 * x[i]),
    ),
  },
  MXHILB: {
    start: () => 1,
    minimum: zero,
    objective: largest(
      (x, i) => Math.abs(hilbertRow(x, i)),
      (x, i, slope) => {
        const sign = Math.sign(hilbertRow(x, i));
        slope.set(x.map((_, j) => sign / (i + j + 1)));
      },
    ),
  },
  'chained LQ': { ...CHAINED.LQ, start: () => CHAINED.LQ.start },
  'chained CB3 I': { ...CHAINED['CB3 I'], start: () => 2 },
  'chained CB3 II': { ...CHAINED['CB3 I'], start: () => 2, objective: largestSum(cb3) },
  'active faces': {
    start: () => 1,
    minimum: zero,
    objective: largest(
      (x, i) => Math.log1p(Math.abs(faceOf(x, i))),
      (x, i, slope) => {
        const rise = Math.sign(faceOf(x, i)) / (1 + Math.abs(faceOf(x, i)));
        if (i < x.length) slope[i] = rise;
        else slope.fill(rise);
      },
      (x) => x.length + 1,
    ),
  },
  'Brown 2': {
    start: (i) => (i % 2 ? 1 : -1),
    minimum: zero,
    objective: chained((a, b) => {
      const power = (u, v) => Math.abs(u) ** (v * v + 1);
      const slope = (u, v) =>
        (v * v + 1) * Math.abs(u) ** (v * v) * Math.sign(u) +
        (v && 2 * u * power(v, u) * Math.log(Math.abs(v)));
      return [[power(a, b) + power(b, a), slope(a, b), slope(b, a)]];
    }),
  },
  'chained Mifflin 2': {
    start: () => -1,
    minimum: (size) => (size === 50 ? -34.795 : NaN),
    objective: chained((a, b) =>
      [3.75, 0.25].map((c) => [c * (a * a + b * b - 1) - a, 2 * c * a - 1, 2 * c * b]),
    ),
  },
  'chained crescent I': {
    start: (i) => (i % 2 ? 2 : -1.5),
    minimum: zero,
    objective: largestSum(crescent),
  },
  'chained crescent II': {
    start: (i) => (i % 2 ? 2 : -1.5),
    minimum: zero,
    objective: chained(crescent),
  },
};

export const CHAINED_OPTIONS = {
  distanceWeight: 0,
  tolerance: 1e-5,
  subgradientTolerance: 1e-3,
  maxIterations: 2000,
};

/** The two convex parts whose difference is least at the nearest point with `kept` nonzeros. */
export function sparseProjection(target, kept, penalty) {
  const first = (x, subgradient) =>
    target.reduce((sum, value, i) => {
      subgradient[i] = x[i] - value + penalty * Math.sign(x[i]);
      return sum + (x[i] - value) ** 2 / 2 + penalty * Math.abs(x[i]);
    }, 0);
  const second = (x, subgradient) =>
    [...x.keys()]
      .sort((i, j) => Math.abs(x[j]) - Math.abs(x[i]))
      .slice(0, kept)
      .reduce((sum, i) => {
        subgradient[i] = penalty * Math.sign(x[i]);
        return sum + penalty * Math.abs(x[i]);
      }, 0);
  return [first, second];
}

/** The result of a minimiser with its defaults, and its `error` relative to the minimum or to 1. */
export function errorOn(minimize, { objective, start, minimum }, size) {
  const result = minimize(
    objective,
    Array.from({ length: size }, (_, i) => start(i, size)),
  );
  return {
    ...result,
    error: Math.abs(result.value - minimum(size)) / (1 + Math.abs(minimum(size))),
  };
}
