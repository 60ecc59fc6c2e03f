// Rates are in bytes a millisecond; 125 is 1 Mbit/s.
const FIRST_RATE = 40;
const LOWEST_RATE = 1;
const STALLED_RATE = 4;
/** For a terminal that never answers: good video, yet within most links. */
const UNMEASURED_RATE = 250;
/** Until then the first answer may only be slow; a Pi Zero on Wi-Fi has been seen to take 1.2 s. */
const SILENT_AFTER_MS = 1500;
/** The rest is headroom, in which any queue drains. */
const LINK_SHARE = 0.92;

const RATE_MEMORY_MS = 300;
const PROBE_EVERY_MS = 600;
/** Keeps the next frame out of the probe's SSH packet. */
const PROBE_GAP_MS = 4;
const PROBES_KEPT = 3;
const PROBE_MARGIN_MS = 15;
/** Answers are timed by an event loop, so shorter delays say nothing about the link. */
const TIMING_NOISE_MS = 0.25;
/** Even the shortest trip may have been timed late, or have carried some bytes. */
const SHORTEST_TRIP_ERROR_MS = 20;
const PROMPT_MS = 10;
const LARGE_PACKET_BYTES = 2000;
const MOST_GROWTH = 2;

/** How far ahead of the link we may run. */
const BACKLOG_MS = 8;
const OVERDUE_MS = 60;
const STALLED_MS = 2000;
const MOST_UNANSWERED = 128;
const MOST_UNANSWERED_AT_FIRST = 16;

/** What a packet ends with. A probe is a query with no picture before it. */
export type Ending = 'query' | 'probe' | 'resync' | 'nothing';

interface Sent {
  at: number;
  bytes: number;
  isProbe: boolean;
}

/**
 * A model of the path to the user's eyes. SSH and TCP buffer megabytes, so a finished write proves nothing; but a
 * terminal answers a status query only once it has drawn what came before. The answers' timing gives the round trip
 * and the rate, and from those, when a frame can be sent without queueing. Times are passed in, in milliseconds.
 */
export class Link {
  hasAnswered = false;
  /** From the last write to its being drawn. */
  lagMs = 0;
  private unanswered: Sent[] = [];
  private lastAnswerAt = -Infinity;
  private resyncAt?: number;
  private capFreeAt = -Infinity;
  private roundTripMs = Infinity;
  private shortestTripMs = Infinity;
  private probedAt = -Infinity;
  private probeTripsMs: number[] = [];
  private seemsSlow = true;
  private lateCount = 0;
  private largestCarried = LARGE_PACKET_BYTES / 2;
  private carried = { bytes: FIRST_RATE, ms: 1, at: 0 };
  private provenRates: { at: number; rate: number }[] = [];

  constructor(private readonly maxKbit = 0) {}

  /** The bytes a millisecond to aim for. */
  rate(now: number): number {
    const measured = this.isStalled(now) ? STALLED_RATE : this.hasAnswered ? this.linkRate : Infinity;
    return Math.min(this.capRate(now), measured) * LINK_SHARE;
  }

  /** A rate read off small packets can be far too high, so sizes grow only as fast as they are proven. */
  get mostBytes(): number {
    return this.hasAnswered ? this.largestCarried * MOST_GROWTH : Infinity;
  }

  endingFor(now: number, isProbe: boolean): Ending {
    if (this.isStalled(now)) return 'resync';
    const most = this.hasAnswered ? MOST_UNANSWERED : MOST_UNANSWERED_AT_FIRST;
    if (this.unanswered.length >= most || this.resyncAt !== undefined) return 'nothing';
    return isProbe ? 'probe' : 'query';
  }

  /** Late answers may mean a slower link or a longer route, and only a query by itself tells them apart. */
  wantsProbe(now: number): boolean {
    return (
      this.hasAnswered &&
      this.seemsSlow &&
      now - this.probedAt > PROBE_EVERY_MS &&
      this.endingFor(now, true) === 'probe'
    );
  }

  /** Answers have stopped, because the link has or because some were lost. */
  private isStalled(now: number): boolean {
    return this.hasAnswered && this.unanswered.length > 0 && now >= this.firstAnswerDueAt() + STALLED_MS;
  }

  /** When the next frame may go, unless an answer comes first. */
  readyAt(now: number): number {
    if (!this.hasAnswered || this.unanswered.length === 0) return this.capFreeAt;
    const dueAt = this.firstAnswerDueAt();
    if (now > dueAt + OVERDUE_MS) return Math.max(dueAt, this.resyncAt ?? dueAt) + STALLED_MS;
    const rate = this.linkRate;
    let answerAt = Math.max(dueAt, now);
    for (const { at, bytes } of this.unanswered.slice(1))
      answerAt = Math.max(answerAt, at + this.roundTripMs) + bytes / rate;
    return Math.max(this.capFreeAt, answerAt - this.roundTripMs - BACKLOG_MS);
  }

  sent(bytes: number, now: number, ending: Ending): void {
    const isProbe = ending === 'probe';
    this.capFreeAt = Math.max(this.capFreeAt, now - BACKLOG_MS) + bytes / this.capRate(now);
    if (ending === 'resync') this.resyncAt = now;
    if (ending === 'query' || isProbe) this.unanswered.push({ at: now, bytes, isProbe });
    if (!isProbe) return;
    this.probedAt = now;
    this.capFreeAt = Math.max(this.capFreeAt, now + PROBE_GAP_MS);
  }

  answered(now: number): void {
    const packet = this.unanswered.shift();
    if (!packet) return;
    this.hasAnswered = true;
    this.largestCarried = Math.max(this.largestCarried, packet.bytes);
    // The quickest trip so far only shows that the round trip was overrated.
    const isQuickest = now - packet.at < this.shortestTripMs;
    this.learnRoundTrip(packet, now);
    if (!isQuickest) this.learnRate(packet, now);
    this.lagMs = now - packet.at - this.roundTripMs / 2;
    this.lastAnswerAt = now;
  }

  /** The terminal answered a resync, so whatever it has not answered by now, it never will. */
  resynced(): void {
    if (this.resyncAt !== undefined) this.forgetUnanswered();
  }

  forgetUnanswered(): void {
    this.unanswered = [];
    this.resyncAt = undefined;
  }

  /** The user's cap, or ours for as long as nothing has been measured. */
  private capRate(now: number): number {
    if (this.maxKbit) return this.maxKbit / 8;
    if (this.hasAnswered) return Infinity;
    return now - (this.unanswered[0]?.at ?? now) > SILENT_AFTER_MS ? UNMEASURED_RATE : FIRST_RATE;
  }

  /** Jitter drags the average down, but no packet can cross faster than the link allows. */
  private get linkRate(): number {
    const average = this.carried.bytes / this.carried.ms;
    return this.provenRates.reduce((best, { rate }) => Math.max(best, rate), Math.max(LOWEST_RATE, average));
  }

  private firstAnswerDueAt(): number {
    const [{ at, bytes }] = this.unanswered;
    return Math.max(this.lastAnswerAt, at + this.roundTripMs) + bytes / this.linkRate;
  }

  private learnRoundTrip({ at, isProbe }: Sent, now: number): void {
    this.roundTripMs = Math.min(this.roundTripMs, now - at);
    this.shortestTripMs = Math.min(this.shortestTripMs, now - at);
    if (!isProbe) return;
    this.probeTripsMs = [...this.probeTripsMs, now - at].slice(-PROBES_KEPT);
    if (this.probeTripsMs.length < PROBES_KEPT) return;
    this.roundTripMs = Math.max(this.roundTripMs, Math.min(...this.probeTripsMs) - PROBE_MARGIN_MS);
  }

  private learnRate({ at, bytes, isProbe }: Sent, now: number): void {
    const ownMs = Math.max(0, now - Math.max(at + this.roundTripMs, this.lastAnswerAt));
    this.lateCount = ownMs < PROMPT_MS ? 0 : this.lateCount + 1;
    // A small packet's time is mostly noise, and one late answer may only mean that we were busy.
    const isSmall = bytes < Math.min(LARGE_PACKET_BYTES, this.linkRate * PROMPT_MS);
    const isFirstText = this.provenRates.length === 0 && bytes < LARGE_PACKET_BYTES / 2;
    if (isProbe || ((isSmall || isFirstText) && this.lateCount < 2)) return;
    this.seemsSlow = ownMs > 2 * PROMPT_MS;
    // Slow packets push out the past faster, so a link that collapses is believed within a few of them.
    const kept = Math.exp(-(now - this.carried.at + 2 * ownMs) / RATE_MEMORY_MS);
    this.carried = {
      bytes: this.carried.bytes * kept + bytes,
      ms: this.carried.ms * kept + Math.max(ownMs, TIMING_NOISE_MS),
      at: now,
    };
    this.provenRates = this.provenRates.filter((proof) => now - proof.at < RATE_MEMORY_MS);
    this.provenRates.push({ at: now, rate: bytes / (now - at - this.shortestTripMs + SHORTEST_TRIP_ERROR_MS) });
  }
}
