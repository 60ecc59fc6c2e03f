import { needBytes } from '../errors.js';
import { checkLongestSide } from '../limits.js';
import { withMetadata } from '../metadata/carrier.js';
import { resolveMask } from '../operations/transparency.js';
import type { Bitmap, Header, ImageOptions } from '../types.js';
import { DEFAULT_QUALITY, loadLossy } from './shared/lossy.js';
import * as decoder from './shared/sharp-decoder.js';

export { loadShrunk } from './shared/sharp-decoder.js';

export function inspect(bytes: Buffer, index?: number): Promise<Header> {
  // libwebp only says that it cannot parse a file that stops early.
  needBytes(bytes, bytes.readUInt32LE(4) + 8);
  return decoder.inspect(bytes, index);
}

export function load(bytes: Buffer, index: number): Promise<Bitmap> {
  return bytes.includes('VP8L') ? decoder.load(bytes, index) : loadLossy(bytes, index);
}

export async function save(bitmap: Bitmap, { quality, lossless = true, density }: ImageOptions): Promise<Buffer> {
  checkLongestSide(bitmap, 16_383, 'WebP');
  const pipeline = await withMetadata(resolveMask(bitmap), bitmap, density);
  if (lossless && quality === undefined) return pipeline.webp({ lossless, exact: true }).toBuffer();
  return pipeline.webp({ quality: quality ?? DEFAULT_QUALITY, smartSubsample: true }).toBuffer();
}
