import type { Emit } from '../../system/service/protocol.js';
import type { CleanFrames } from '../pipeline.js';
import type { LiveFaces } from './live.js';
import type { FaceEvents, Recorded, Watch } from './protocol.js';

export type { FaceEvents };

export interface FaceMethods {
  /** Starts sending sightings, or with undefined stops. */
  watchFaces(watch: Watch | undefined): Promise<void>;
  /** The side of the head in a sighting. */
  setHeadPixels(pixels: number): void;
  recordFace(label: string, group: string): Promise<Recorded>;
}

/** The engine's methods for faces. Their code loads on first use, so the Camera pane does not wait for it. */
export function createFaceMethods(frames: CleanFrames, emit: Emit<FaceEvents>): FaceMethods {
  let current: Promise<LiveFaces | undefined> = Promise.resolve(undefined);
  let headPixels = 0;
  return {
    async watchFaces(watch) {
      current = current
        .catch(() => undefined)
        .then(async (previous) => {
          previous?.stop();
          return watch && new (await import('./live.js')).LiveFaces(watch, frames, emit, () => headPixels);
        });
      await current;
    },
    setHeadPixels(pixels) {
      headPixels = pixels;
    },
    async recordFace(label, group) {
      const live = await current;
      if (!live) throw new Error('Faces are not being watched, so nothing was stored.');
      return live.record(label, group);
    },
  };
}
