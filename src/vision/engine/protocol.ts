import type { FilterName } from '../filters/catalogue.js';
import type { Size } from '../size.js';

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
  /** RGB, scaled to fit the view. */
  frame: { picture: Size & { data: Uint8Array }; frameSize: Size };
  source: SourceStatus;
  /** With the cause. */
  recordingCutShort: string;
}
