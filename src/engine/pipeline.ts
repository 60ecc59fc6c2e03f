import { availableParallelism } from 'node:os';
import { expectPause, isClientBehind } from '../system/service/host.js';
import type { Room } from '../terminal/room.js';
import { applyFilters } from '../vision/filters/stack.js';
import { cv, type Mat } from '../vision/opencv.js';
import { makePreview } from '../vision/preview.js';
import type { CameraEvents, Look } from './protocol.js';

/** Filtering a picture above this size can take seconds on a Pi, and is not a hang. */
const LARGE_PIXELS = 3e6;

/** Full-resolution BGR frames before any filter, mirrored as on the screen. They are lent: copy what must last. */
export interface CleanFrames {
  readonly clean: Mat | undefined;
  /** Called after each frame has gone to the screen; a still picture repeats. Returns a function that stops it. */
  onFrame(listener: (clean: Mat) => void): () => void;
}

/** Holds the newest frame, and takes it through the mirror and the filters to the screen. */
export class Pipeline implements CleanFrames {
  clean: Mat | undefined;
  private isMirrored = false;
  private filteredMat?: Mat;
  private isCamera = false;
  private isSent = false;
  private look: Look = { filters: [], paper: false, mirror: 'auto', isPaused: false };
  private isStill = false;
  private room?: Room;
  private readonly listeners = new Set<(clean: Mat) => void>();

  constructor(private readonly send: (frame: CameraEvents['frame']) => void) {}

  /** The frame as it is saved: mirrored and filtered, at full resolution. */
  get filtered(): Mat | undefined {
    if (!this.clean) return undefined;
    const { filters, paper } = this.look;
    if (filters.length === 0) return this.clean;
    if (this.clean.cols * this.clean.rows > LARGE_PIXELS) expectPause(60_000);
    this.filteredMat ??= applyFilters(this.clean, filters, { paper });
    return this.filteredMat;
  }

  onFrame(listener: (clean: Mat) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  setView(look: Look, room: Room | undefined): void {
    this.look = look;
    this.room = room;
    // Merely shrinking a frame is too little work to be worth waking other threads for.
    cv.setNumThreads(look.filters.length > 0 ? availableParallelism() : 1);
    this.refresh();
    // At once, so that a key's effect does not wait for the next frame.
    setImmediate(() => this.publish());
  }

  /** Takes ownership of `frame`; undefined means that the last one still stands. */
  accept(frame: Mat | undefined, isCamera: boolean): void {
    if (!frame && !this.isStill) this.isSent = false;
    this.isStill = !frame;
    if (frame && this.look.isPaused && this.clean) {
      frame.release();
    } else if (frame) {
      this.clean?.release();
      this.clean = frame;
      this.isMirrored = false;
      this.isCamera = isCamera;
      this.refresh();
    }
    this.publish();
    for (const listener of this.listeners) if (this.clean) listener(this.clean);
  }

  /** Forgets the frame, so that a source that has failed cannot be photographed. */
  clear(): void {
    this.clean?.release();
    this.clean = undefined;
    this.refresh();
  }

  private refresh(): void {
    this.filteredMat?.release();
    this.filteredMat = undefined;
    this.isSent = false;
    const shouldMirror = this.look.mirror === 'auto' ? this.isCamera : this.look.mirror;
    if (!this.clean || shouldMirror === this.isMirrored) return;
    const flipped = this.clean.flip(1);
    this.clean.release();
    this.clean = flipped;
    this.isMirrored = shouldMirror;
  }

  private publish(): void {
    if (this.isSent || !this.room || isClientBehind()) return;
    const frame = this.filtered;
    if (!frame) return;
    this.isSent = true;
    const isLive = !this.isStill && !this.look.isPaused;
    const picture = makePreview(frame, this.room, this.look.filters, isLive);
    this.send({ picture, frameSize: { width: frame.cols, height: frame.rows }, isLive });
  }
}
