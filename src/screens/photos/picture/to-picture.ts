import { overCheckerboard } from '../../../image/operations/checkerboard.js';
import { scaleByNearest } from '../../../image/operations/regions.js';
import type { Size } from '../../../system/geometry.js';
import type { Pixels, RgbPixels } from '../../../system/pixels.js';

/** What a surface shows for pixels that a service has already shrunk to no more than `size`. Icons stay crisp. */
export function toPicture(pixels: Pixels, size: Size): RgbPixels {
  const fits = pixels.width === size.width && pixels.height === size.height;
  return overCheckerboard(fits ? pixels : scaleByNearest(pixels, size));
}
