import type { Rectangle } from '../../system/geometry.js';
import { areaOf, overlap } from '../../system/geometry.js';
import type { Mat } from '../opencv.js';
import type { Finder } from './finder.js';
import { distinct, type Face } from './geometry.js';

export interface Track {
  face: Face;
  /** Smoothed, as are the probabilities. */
  box: Rectangle;
  probabilities?: Float32Array;
  lookedAt: number;
  /** When the face went missing. */
  lostAt?: number;
}

/** Each costs a look of its own every FOLLOW_EVERY_MS, so this bounds the work on a crowd. */
const MOST_TRACKS = 12;
/** Every other frame at 30 frames a second. */
const FOLLOW_EVERY_MS = 55;
const SCAN_EVERY_MS = { searching: 100, tracking: 600 };
/** A passing hand should not make the box blink. */
const LINGER_MS = 400;
/** Two faces of about one size must not take turns at being the one that is recorded. */
const LEADER_ADVANTAGE = 1.5;
/** Time constants. A label follows a change of expression in about a quarter of a second. */
const SMOOTHING_MS = { box: 60, probabilities: 300 };

const blend = (old: number, fresh: number, elapsedMs: number, smoothingMs: number): number =>
  fresh + (old - fresh) * Math.exp(-elapsedMs / smoothingMs);

/** Follows faces through video. Following a face costs a fraction of looking for one, so scans are occasional. */
export class Tracker {
  /** The largest first. */
  tracks: Track[] = [];
  private scannedAt = Number.NEGATIVE_INFINITY;
  private scanCount = 0;

  constructor(
    private readonly finder: Finder,
    private readonly read?: (frame: Mat, face: Face) => Float32Array,
  ) {}

  /** Does the one piece of work that is most overdue: a scan, or one face. False when nothing is due. */
  step(frame: Mat, now: number): boolean {
    const isTracking = this.tracks.length > 0 && this.tracks.every(({ lostAt }) => lostAt === undefined);
    const scanDueAt = this.scannedAt + SCAN_EVERY_MS[isTracking ? 'tracking' : 'searching'];
    const stalest = this.tracks.toSorted((a, b) => a.lookedAt - b.lookedAt).at(0);
    const followDueAt = (stalest?.lookedAt ?? Number.POSITIVE_INFINITY) + FOLLOW_EVERY_MS;
    if (now < Math.min(scanDueAt, followDueAt)) return false;
    if (stalest && followDueAt <= scanDueAt) this.follow(stalest, frame, now);
    else this.scan(frame, now);
    return true;
  }

  /** The largest face as it is in this very frame. */
  largestIn(frame: Mat, now: number): Face | undefined {
    const largest = this.tracks.at(0);
    if (largest) this.follow(largest, frame, now);
    if (!largest || largest.lostAt !== undefined) this.scan(frame, now);
    // Another face is no stand-in for the one in the box.
    const track = largest ?? this.tracks.at(0);
    return track?.lostAt === undefined ? track?.face : undefined;
  }

  private follow(track: Track, frame: Mat, now: number): void {
    const face = this.finder.follow(frame, track.face);
    if (face) {
      this.update(track, face, frame, now);
    } else {
      track.lookedAt = now;
      // Look for it again at once, with the likeliest scan.
      if (track.lostAt === undefined) [this.scanCount, this.scannedAt] = [0, Number.NEGATIVE_INFINITY];
      track.lostAt ??= now;
    }
    this.tidy(now);
  }

  private scan(frame: Mat, now: number): void {
    const { liveScans } = this.finder;
    const known = this.tracks.filter(({ lostAt }) => lostAt === undefined).map(({ face }) => face);
    this.scannedAt = now;
    for (const face of liveScans[this.scanCount++ % liveScans.length](frame, known, true).slice(0, MOST_TRACKS)) {
      const lost = this.tracks.find(({ lostAt, box }) => lostAt !== undefined && overlap(box, face.box) > 0.2);
      const track = lost ?? { face, box: face.box, lookedAt: now };
      if (!lost) this.tracks.push(track);
      this.update(track, face, frame, now);
    }
    this.tidy(now);
  }

  private update(track: Track, face: Face, frame: Mat, now: number): void {
    const elapsedMs = now - track.lookedAt;
    const [x, y, width, height] = (['x', 'y', 'width', 'height'] as const).map((part) =>
      blend(track.box[part], face.box[part], elapsedMs, SMOOTHING_MS.box),
    );
    const probabilities = this.read?.(frame, face).map((fresh, label) =>
      blend(track.probabilities?.[label] ?? fresh, fresh, elapsedMs, SMOOTHING_MS.probabilities),
    );
    Object.assign(track, { face, box: { x, y, width, height }, probabilities, lookedAt: now, lostAt: undefined });
  }

  private tidy(now: number): void {
    const present = this.tracks.filter(({ lostAt = now }) => now - lostAt < LINGER_MS);
    const foundFirst = present.toSorted((a, b) => Number(a.lostAt !== undefined) - Number(b.lostAt !== undefined));
    const [leader] = this.tracks;
    const sizeOf = (track: Track): number => areaOf(track.box) * (track === leader ? LEADER_ADVANTAGE : 1);
    this.tracks = distinct(foundFirst)
      .sort((a, b) => sizeOf(b) - sizeOf(a))
      .slice(0, MOST_TRACKS);
  }
}
