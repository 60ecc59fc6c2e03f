import { checkLongestSide } from '../limits.js';
import { withMetadata } from '../metadata/carrier.js';
import { resolveMask } from '../operations/transparency.js';
import type { Bitmap, ImageOptions } from '../types.js';
import { DEFAULT_QUALITY } from './shared/lossy.js';

export { inspect, load, loadShrunk } from './heif/avif-reader.js';
export { survey } from './heif/survey.js';

export async function save(bitmap: Bitmap, { quality, lossless = false, density }: ImageOptions): Promise<Buffer> {
  checkLongestSide(bitmap, 16_384, 'AVIF');
  const pipeline = await withMetadata(resolveMask(bitmap), bitmap, density);
  const fidelity = lossless && quality === undefined ? { lossless } : { quality: quality ?? DEFAULT_QUALITY };
  // At sharp's default effort of 4, a photo takes several times as long.
  return pipeline.avif({ ...fidelity, effort: 2 }).toBuffer();
}
