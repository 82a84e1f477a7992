/** Calls `stop` at the first Ctrl-C or SIGTERM; a second ends the process. Returns how to cancel. */
export function onStopSignal(stop: (signal: NodeJS.Signals) => void): () => void {
  const cancel = () => void process.off('SIGINT', listener).off('SIGTERM', listener);
  function listener(signal: NodeJS.Signals) {
    cancel();
    stop(signal);
  }
  process.on('SIGINT', listener).on('SIGTERM', listener);
  return cancel;
}
