const WARM_UP_ITERATIONS = 3;
const MOST_ROUNDS = 5;
const ENOUGH_MILLISECONDS = 500;

export async function timed(call) {
  const start = performance.now();
  const result = await call();
  return { result, milliseconds: performance.now() - start };
}

/** How every lane is timed: a warm-up, then the best of as many rounds as half a second allows. */
export async function timeLane(fit, maxIterations) {
  await fit(WARM_UP_ITERATIONS);
  let [best, total] = [undefined, 0];
  for (let round = 0; round < MOST_ROUNDS && total < ENOUGH_MILLISECONDS; round++) {
    const { result, milliseconds } = await timed(() => fit(maxIterations));
    total += milliseconds;
    if (!best || milliseconds < best.milliseconds) best = { ...result, milliseconds };
  }
  return best;
}
