import { areaOf, type Size } from '../../system/geometry.js';

/** A frame as its codec left it: all of Y, then U, then V, a byte a sample. */
export interface Planes {
  /** 1 where U and V have a sample for every second column, or row. */
  shiftX: number;
  shiftY: number;
  /** The colour matrix, as the shares of red and blue in Y. */
  redWeight: number;
  blueWeight: number;
  isFullRange: boolean;
}

const SHIFTS: Record<string, [x: number, y: number]> = { 420: [1, 1], 422: [1, 0], 444: [0, 0] };

/** Of these FFmpeg takes the one that loses least, so no colour is subsampled on the way. */
export const PLANAR_FORMATS = Object.keys(SHIFTS).flatMap((layout) => [`yuv${layout}p`, `yuvj${layout}p`]);

/** By FFmpeg's names, from ITU-T H.273. Like FFmpeg, we take any other for BT.601. */
const WEIGHTS: Record<string, [red: number, blue: number]> = {
  bt709: [0.2126, 0.0722],
  fcc: [0.3, 0.11],
  smpte240m: [0.212, 0.087],
  bt2020nc: [0.2627, 0.0593],
  bt2020c: [0.2627, 0.0593],
};
const BT_601 = [0.299, 0.114];

/** From FFmpeg's words for a frame. Undefined where its pixels are packed. */
export function planesOf(format: string, range = '', matrix = ''): Planes | undefined {
  if (!PLANAR_FORMATS.includes(format)) return undefined;
  const [shiftX, shiftY] = SHIFTS[format.slice(-4, -1)];
  const [redWeight, blueWeight] = WEIGHTS[matrix] ?? BT_601;
  return { shiftX, shiftY, redWeight, blueWeight, isFullRange: range === 'pc' || format.startsWith('yuvj') };
}

export const planarBytes = (size: Size, { shiftX, shiftY }: Planes): number =>
  areaOf(size) + 2 * ((size.width + shiftX) >> shiftX) * ((size.height + shiftY) >> shiftY);
