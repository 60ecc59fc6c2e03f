import type { Size } from '../system/geometry.js';
import type { RgbPixels } from '../system/pixels.js';
import type { FilterName } from '../vision/filters/catalogue.js';

/** How frames are treated on their way to the screen and to files. */
export interface Look {
  filters: FilterName[];
  paper: boolean;
  /** `auto` mirrors cameras only. */
  mirror: boolean | 'auto';
  isPaused: boolean;
}

export type SourceStatus =
  | { phase: 'opening' }
  | { phase: 'live'; name: string; size: Size; isCamera: boolean; note?: string }
  | { phase: 'failed'; problem: string; advice: string };

export interface CameraEvents {
  /** As fine as the view can draw it. It is live unless the video is paused or the source is a still picture. */
  frame: { picture: RgbPixels; frameSize: Size; isLive: boolean };
  source: SourceStatus;
  /** With the cause. */
  recordingCutShort: string;
}
