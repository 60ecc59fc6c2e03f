/** Passes on the newest value at most once in an interval, the first at once. It runs no timer when idle. */
export class Throttle<Value> {
  private timer?: NodeJS.Timeout;
  private waiting?: { value: Value };

  constructor(
    private readonly intervalMs: number,
    private readonly deliver: (value: Value) => void,
  ) {}

  offer(value: Value): void {
    if (this.timer) {
      this.waiting = { value };
      return;
    }
    this.timer = setTimeout(() => this.flush(), this.intervalMs);
    this.deliver(value);
  }

  /** Passes on what is waiting now. */
  flush(): void {
    const { waiting } = this;
    this.cancel();
    if (waiting) this.offer(waiting.value);
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.waiting = undefined;
  }
}
