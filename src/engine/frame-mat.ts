import type { VideoFrame } from '../ffmpeg/reading/decoder.js';
import { matFromBytes } from '../vision/mats.js';
import { cv, type Mat } from '../vision/opencv.js';

/** A new BGR Mat of a frame that was decoded as `planesOrBgr` or `bgr24`. Call it only for frames that are needed. */
export function matOf({ data, width, height, planes }: VideoFrame): Mat {
  if (!planes) return matFromBytes(data, width, height, 3);
  const { shiftX, shiftY, redWeight, blueWeight, isFullRange } = planes;
  return cv.planesToBgr(data, width, height, shiftX, shiftY, redWeight, blueWeight, isFullRange);
}
