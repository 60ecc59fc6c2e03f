import { checkLongestSide } from '../limits.js';
import { withMetadata } from '../metadata/carrier.js';
import { flatten } from '../operations/transparency.js';
import type { Bitmap, ImageOptions } from '../types.js';
import { DEFAULT_QUALITY } from './shared/lossy.js';

export { loadLossy as load } from './shared/lossy.js';
export { inspect, loadShrunk } from './shared/sharp-decoder.js';

export async function save(
  bitmap: Bitmap,
  { quality = DEFAULT_QUALITY, background, density }: ImageOptions,
): Promise<Buffer> {
  checkLongestSide(bitmap, 65_500, 'JPEG');
  const pipeline = await withMetadata(flatten(bitmap, background), bitmap, density);
  return pipeline.jpeg({ quality, chromaSubsampling: quality >= 90 ? '4:4:4' : '4:2:0' }).toBuffer();
}
