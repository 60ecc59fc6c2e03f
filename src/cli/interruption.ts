/** Aborts on Ctrl+C, `kill` or a lost connection, so that work can tidy up. A second one ends the process. */
export function interruption(reason?: () => Error): AbortSignal {
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => interrupted.abort(reason?.()));
  return interrupted.signal;
}
