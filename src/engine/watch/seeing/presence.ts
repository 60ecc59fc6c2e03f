/** A trigger that has not yet started may be missed for this long without beginning again. */
const FORGIVEN_SECONDS = 0.5;

/** Turns one trigger's sightings into events. */
export class Presence {
  isOpen = false;
  private seenSince?: number;
  /** Counted from the first miss, so that time in which nobody looked is no absence. */
  private absentSince?: number;

  constructor(
    private readonly startSeconds: number,
    private readonly holdSeconds: number,
  ) {}

  /** Whether it is open or may be about to. */
  get isActive(): boolean {
    return this.seenSince !== undefined;
  }

  update(isSeen: boolean, seconds: number): 'start' | 'end' | undefined {
    const wasOpen = this.isOpen;
    if (isSeen) {
      this.absentSince = undefined;
      this.seenSince ??= seconds;
      this.isOpen ||= seconds - this.seenSince >= this.startSeconds;
    } else {
      this.absentSince ??= seconds;
      const patience = wasOpen ? this.holdSeconds : Math.min(FORGIVEN_SECONDS, this.startSeconds);
      if (seconds - this.absentSince >= patience) this.reset();
    }
    return this.isOpen === wasOpen ? undefined : wasOpen ? 'end' : 'start';
  }

  reset(): void {
    this.isOpen = false;
    this.seenSince = undefined;
  }
}
