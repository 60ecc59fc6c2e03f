import type { Size } from '../system/geometry.js';
import { damaged, ImageError } from './errors.js';

// Above a phone's 200 megapixels, and 1 GB as RGBA.
export const MAX_PIXELS = 250_000_000;
// Holds that many RGBA pixels uncompressed. Node reads no file over 2 GiB.
export const MAX_FILE_BYTES = 2 ** 30;

export function describeExcess({ width, height }: Size, maxPixels = MAX_PIXELS): string {
  return `${width}x${height} pixels is over the limit of ${maxPixels / 1e6} megapixels`;
}

/** Refuses the size that a header claims, before anything is allocated for it. */
export function checkClaimedSize({ width, height }: Size, maxPixels = MAX_PIXELS): void {
  if (!(width >= 1 && height >= 1)) throw damaged(`it claims a size of ${width}x${height}`);
  if (width * height > maxPixels) throw new ImageError('too-large', describeExcess({ width, height }, maxPixels));
}

/** For formats whose headers have no room for a longer side. */
export function checkLongestSide({ width, height }: Size, most: number, format: string): void {
  if (Math.max(width, height) <= most) return;
  throw new ImageError(
    'too-large',
    `${format} holds at most ${most}x${most} pixels and this is ${width}x${height}; resize it first`,
  );
}
