// Rates are in bytes a millisecond; 125 is 1 Mbit/s.
const FIRST_RATE = 40;
const LOWEST_RATE = 1;
/** For a terminal that never answers: good video, yet within most links. */
const UNMEASURED_RATE = 250;
/** The rest is headroom, in which any queue drains. */
const LINK_SHARE = 0.92;

const RATE_MEMORY_MS = 300;
const ROUND_TRIP_MEMORY_MS = 2000;
/** With no more than this on its way, a round trip is the link's own, not our queue's. */
const LIGHT_LOAD_BYTES = 1000;
/** Answers are timed by an event loop, so shorter delays say nothing about the link. */
const TIMING_NOISE_MS = 1;
const SMALL_PACKET_DELAY_MS = 20;

/** How far ahead of the link we may run. */
const BACKLOG_MS = 8;
const OVERDUE_MS = 80;
const STALLED_MS = 2000;
const MOST_UNANSWERED = 128;
const MOST_UNANSWERED_AT_FIRST = 16;

interface Sent {
  at: number;
  bytes: number;
  isLightLoad: boolean;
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
  private lightTrips: { at: number; ms: number }[] = [];
  private carried = { bytes: FIRST_RATE, ms: 1, at: 0 };
  private provenRates: { at: number; rate: number }[] = [];

  constructor(private readonly maxKbit = 0) {}

  /** Bytes a millisecond that we aim to send. */
  get rate(): number {
    return Math.min(this.capRate, this.hasAnswered ? this.linkRate * LINK_SHARE : Infinity) * (this.maxKbit ? 0.98 : 1);
  }

  /** Whether the next packet should end with a status query. */
  wantsQuery(now: number): boolean {
    const most = this.hasAnswered ? MOST_UNANSWERED : MOST_UNANSWERED_AT_FIRST;
    return this.unanswered.length < most && this.resyncAt === undefined && !this.isStalled(now);
  }

  /** Answers have stopped, because the link has or because some were lost. A packet should then end in a resync. */
  isStalled(now: number): boolean {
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

  sent(bytes: number, now: number, ending: 'query' | 'resync' | 'nothing'): void {
    this.capFreeAt = Math.max(this.capFreeAt, now - BACKLOG_MS) + bytes / this.capRate;
    if (ending === 'resync') this.resyncAt = now;
    if (ending !== 'query') return;
    const load = this.unanswered.reduce((sum, packet) => sum + packet.bytes, bytes);
    this.unanswered.push({ at: now, bytes, isLightLoad: load <= LIGHT_LOAD_BYTES });
  }

  answered(now: number): void {
    const packet = this.unanswered.shift();
    if (!packet) return;
    this.hasAnswered = true;
    this.learnRoundTrip(packet, now);
    this.learnRate(packet, now);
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

  private get capRate(): number {
    return this.maxKbit ? this.maxKbit / 8 : this.hasAnswered ? Infinity : UNMEASURED_RATE;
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

  /** If the route gets longer the rate seems to collapse; packets then shrink until they show the new round trip. */
  private learnRoundTrip(packet: Sent, now: number): void {
    const ms = now - packet.at;
    this.roundTripMs = Math.min(this.roundTripMs, ms);
    this.lightTrips = this.lightTrips.filter(({ at }) => now - at < ROUND_TRIP_MEMORY_MS);
    if (!packet.isLightLoad) return;
    this.lightTrips.push({ at: now, ms });
    if (this.lightTrips.length >= 4) this.roundTripMs = Math.min(...this.lightTrips.map((trip) => trip.ms));
  }

  private learnRate({ at, bytes }: Sent, now: number): void {
    const ownMs = Math.max(0, now - Math.max(at + this.roundTripMs, this.lastAnswerAt));
    // A small packet that came through promptly is mostly timing noise.
    if (ownMs < SMALL_PACKET_DELAY_MS && bytes < this.linkRate * SMALL_PACKET_DELAY_MS * 0.25 && bytes < 4000) return;
    if (ownMs === 0 && !this.provenRates.length && bytes < LIGHT_LOAD_BYTES) return;
    // Slow packets push out the past faster, so a link that collapses is believed within a few of them.
    const kept = Math.exp(-(now - this.carried.at + 2 * ownMs) / RATE_MEMORY_MS);
    this.carried = {
      bytes: this.carried.bytes * kept + bytes,
      ms: this.carried.ms * kept + Math.max(ownMs, TIMING_NOISE_MS / 4),
      at: now,
    };
    this.provenRates = this.provenRates.filter((proof) => now - proof.at < RATE_MEMORY_MS);
    this.provenRates.push({ at: now, rate: bytes / (now - at - this.roundTripMs + TIMING_NOISE_MS) });
  }
}
