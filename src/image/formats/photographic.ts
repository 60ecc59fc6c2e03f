import { needBytes } from '../errors.js';
import { checkLongestSide } from '../limits.js';
import { withMetadata } from '../metadata/carrier.js';
import { flatten, resolveMask } from '../operations/transparency.js';
import type { Bitmap, Codec } from '../types.js';
import { inspect, load, loadShrunk } from './sharp-decoder.js';

const DEFAULT_QUALITY = 90;

/** Notes that the file was lossy, so that saving it as WebP does not make it several times larger. */
async function loadLossy(bytes: Buffer, index: number): Promise<Bitmap> {
  const bitmap = await load(bytes, index);
  return { ...bitmap, options: { ...bitmap.options, lossless: false } };
}

export const jpeg: Required<Codec> = {
  inspect,
  load: loadLossy,
  loadShrunk,
  async save(bitmap, { quality = DEFAULT_QUALITY, background, density }) {
    checkLongestSide(bitmap, 65_500, 'JPEG');
    const pipeline = await withMetadata(flatten(bitmap, background), bitmap, density);
    return pipeline.jpeg({ quality, chromaSubsampling: quality >= 90 ? '4:4:4' : '4:2:0' }).toBuffer();
  },
};

export const webp: Required<Codec> = {
  inspect(bytes, index) {
    // libwebp only says that it cannot parse a file that stops early.
    needBytes(bytes, bytes.readUInt32LE(4) + 8);
    return inspect(bytes, index);
  },
  load: (bytes, index) => (bytes.includes('VP8L') ? load : loadLossy)(bytes, index),
  loadShrunk,
  async save(bitmap, { quality, lossless = true, density }) {
    checkLongestSide(bitmap, 16_383, 'WebP');
    const pipeline = await withMetadata(resolveMask(bitmap), bitmap, density);
    if (lossless && quality === undefined) return pipeline.webp({ lossless, exact: true }).toBuffer();
    return pipeline.webp({ quality: quality ?? DEFAULT_QUALITY, smartSubsample: true }).toBuffer();
  },
};

export const avif: Required<Codec> = {
  inspect,
  load: loadLossy,
  loadShrunk,
  async save(bitmap, { quality, lossless = false, density }) {
    checkLongestSide(bitmap, 16_384, 'AVIF');
    const pipeline = await withMetadata(resolveMask(bitmap), bitmap, density);
    const fidelity = lossless && quality === undefined ? { lossless } : { quality: quality ?? DEFAULT_QUALITY };
    // At sharp's default effort of 4, a photo takes several times as long.
    return pipeline.avif({ ...fidelity, effort: 2 }).toBuffer();
  },
};
