import { checkLongestSide } from '../limits.js';
import { withMetadata } from '../metadata/carrier.js';
import { resolveMask } from '../operations/transparency.js';
import type { Bitmap, Contents, ImageOptions } from '../types.js';
import { DEFAULT_QUALITY } from './shared/lossy.js';
import { survey as surveyWithSharp } from './shared/survey.js';

export { loadLossy as load } from './shared/lossy.js';
export { inspect, loadShrunk } from './shared/sharp-decoder.js';

export async function save(bitmap: Bitmap, { quality, lossless = false, density }: ImageOptions): Promise<Buffer> {
  checkLongestSide(bitmap, 16_384, 'AVIF');
  const pipeline = await withMetadata(resolveMask(bitmap), bitmap, density);
  const fidelity = lossless && quality === undefined ? { lossless } : { quality: quality ?? DEFAULT_QUALITY };
  // At sharp's default effort of 4, a photo takes several times as long.
  return pipeline.avif({ ...fidelity, effort: 2 }).toBuffer();
}

export async function survey(bytes: Buffer, index: number): Promise<Contents> {
  const contents = await surveyWithSharp(bytes, index);
  const isAnimated = bytes.subarray(0, bytes.readUInt32BE(0)).includes('avis');
  return isAnimated ? { ...contents, unsavable: [...contents.unsavable, 'its animation'] } : contents;
}
