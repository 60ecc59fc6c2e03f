import { isEqual } from 'es-toolkit';
import { isSameSize } from '../system/geometry.js';
import type { RgbPixels } from '../system/pixels.js';

/** RGB pixels of any resolution. */
export interface Picture extends RgbPixels {
  /**
   * For video, which has no time to send every pixel: the picture has one to each half of a cell, and these are the
   * cells' records, which say what lies within. See encoding/cell-means.ts. The next frame may reuse the memory.
   */
  means?: Uint8Array;
}

/** Terminal text drawn over a picture, such as the label of a face. */
export interface Caption {
  /** In the picture's pixels; moved inwards if the text would not fit. */
  x: number;
  y: number;
  text: string;
  /** `strong` is inverse and bold. */
  emphasis?: 'strong';
}

/** In cells. */
export interface Area {
  left: number;
  top: number;
  columns: number;
  rows: number;
}

/** A picture and the cells that it covers. */
export interface Placement {
  /** Already has the picture's true shape, so the picture is stretched to fill it. */
  area: Area;
  /** Of any resolution, and never changed once placed: a new picture is a new object. */
  picture: Picture;
  captions: readonly Caption[];
  /** Another will replace it in a moment, as in video. Otherwise it stands still, and is worth every detail. */
  isLive: boolean;
}

const isSameArea = (a: Area, b: Area): boolean =>
  a.left === b.left && a.top === b.top && a.columns === b.columns && a.rows === b.rows;

/** Whether the two take the same cells for the picture and for its captions. */
export function hasSameLayout(a: Placement | undefined, b: Placement | undefined): boolean {
  if (!a || !b) return a === b;
  const hasCaptions = a.captions.length + b.captions.length > 0;
  return (
    isSameArea(a.area, b.area) && isSameSize(a.picture, b.picture) && (!hasCaptions || isEqual(a.captions, b.captions))
  );
}
