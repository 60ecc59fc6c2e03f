import type { RgbPixels } from '../system/pixels.js';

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

/** A picture centred in an area, and clipped to it. */
export interface Placement {
  area: Area;
  /** One pixel to a column, and two to a row. */
  picture: RgbPixels;
  captions: readonly Caption[];
}
