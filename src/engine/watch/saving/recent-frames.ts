import { cv, type Mat } from '../../../vision/opencv.js';
import type { Moment } from '../protocol.js';

export const SECONDS_BEFORE = 3;
/** An event is dated by the frame that showed it, which slow networks report later. */
const LONGEST_DELAY_SECONDS = 3;
/** Short enough for a clock that the camera draws to show every second. */
const STILL_GAP_SECONDS = 0.8;
/** A twentieth of the raw size, and finer than the video that it becomes. */
const QUALITY = 90;
/** Six seconds of noisy 1080p at 30 frames a second. */
export const MOST_KEPT_BYTES = 96e6;

export interface KeptFrame extends Moment {
  jpeg: Buffer;
}

/** The last few seconds, before any filter. */
export class RecentFrames {
  private readonly frames: KeptFrame[] = [];
  private bytes = 0;

  /** Whether even a scene that stands still needs a new frame. */
  isStale({ seconds }: Moment): boolean {
    return seconds - (this.frames.at(-1)?.seconds ?? Number.NEGATIVE_INFINITY) >= STILL_GAP_SECONDS;
  }

  add(frame: Mat, moment: Moment): KeptFrame {
    const { frames } = this;
    const kept = { ...moment, jpeg: cv.imencode('.jpg', frame, [cv.IMWRITE_JPEG_QUALITY, QUALITY]) };
    frames.push(kept);
    this.bytes += kept.jpeg.length;
    const oldest = moment.seconds - SECONDS_BEFORE - LONGEST_DELAY_SECONDS;
    while (frames.length > 1 && (frames[1].seconds < oldest || this.bytes > MOST_KEPT_BYTES))
      this.bytes -= frames.shift()?.jpeg.length ?? 0;
    return kept;
  }

  /** From the frame that was showing SECONDS_BEFORE earlier, up to now. */
  leadingUpTo({ seconds }: Moment): KeptFrame[] {
    const start = seconds - SECONDS_BEFORE;
    const first = this.frames.findLastIndex((frame) => frame.seconds <= start);
    return this.frames
      .slice(Math.max(0, first))
      .map((frame) => ({ ...frame, seconds: Math.max(start, frame.seconds) }));
  }

  clear(): void {
    this.frames.length = 0;
    this.bytes = 0;
  }
}
