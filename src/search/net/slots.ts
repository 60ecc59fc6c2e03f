/** Rejects as soon as `signal` aborts, whether or not `work` can be stopped. */
export function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Runs a few jobs at a time, in the order they came. An aborted job leaves the queue. */
export class Slots {
  private readonly waiting = new Set<() => void>();
  private busyCount = 0;

  constructor(private readonly size: number) {}

  run<Value>(job: () => Promise<Value>, signal: AbortSignal): Promise<Value> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(start);
        reject(signal.reason);
      };
      const start = (): void => {
        this.waiting.delete(start);
        signal.removeEventListener('abort', leave);
        this.busyCount++;
        job()
          .then(resolve, reject)
          .finally(() => {
            this.busyCount--;
            this.waiting.values().next().value?.();
          });
      };
      if (signal.aborted) leave();
      else if (this.busyCount < this.size) start();
      else {
        this.waiting.add(start);
        signal.addEventListener('abort', leave, { once: true });
      }
    });
  }
}
