import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import type { Size } from '../../system/geometry.js';
import { findPngChunk, pngChunk, withPngMetadata } from '../metadata/png-chunks.js';
import { resolveMask } from '../operations/transparency.js';
import { toSharp } from '../sharp.js';
import type { Bitmap, ImageOptions } from '../types.js';
import { type Indexed, readPalette, toIndexed, writePalette } from './shared/indexed.js';
import * as decoder from './shared/sharp-decoder.js';

export { inspect, loadShrunk } from './shared/sharp-decoder.js';

const COLOUR_TYPE_OFFSET = 25;
const INDEXED = 3;

export async function load(bytes: Buffer, index: number): Promise<Bitmap> {
  const bitmap = await decoder.load(bytes, index);
  const palette = bytes[COLOUR_TYPE_OFFSET] === INDEXED ? findPngChunk(bytes, 'PLTE') : undefined;
  return { ...bitmap, palette: palette && readPalette(palette) };
}

/** sharp can only choose a palette of its own. */
async function encodeIndexed({ width, height }: Size, { palette, indices }: Indexed): Promise<Buffer> {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, INDEXED, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  const rows = Buffer.alloc((width + 1) * height);
  for (let y = 0; y < height; y++) rows.set(indices.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  const alphas = Uint8Array.from(palette, ({ a }) => a);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', header),
    pngChunk('PLTE', writePalette(palette)),
    ...(alphas.some((alpha) => alpha < 255) ? [pngChunk('tRNS', alphas)] : []),
    pngChunk('IDAT', await promisify(deflate)(rows)),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

export async function save(bitmap: Bitmap, { density }: ImageOptions): Promise<Buffer> {
  const pixels = resolveMask(bitmap);
  const indexed = bitmap.palette && toIndexed(pixels, bitmap.palette, true);
  const png = indexed ? encodeIndexed(pixels, indexed) : toSharp(pixels).png({ adaptiveFiltering: true }).toBuffer();
  return withPngMetadata(await png, bitmap, density);
}
