import { deflateSync } from 'node:zlib';
import crc32 from 'crc-32';
import type { Attributes } from '../types.js';

const SIGNATURE_BYTES = 8;
/** The signature and the IHDR chunk. */
const HEADER_BYTES = 33;
export const INCHES_PER_METRE = 39.3701;

export function pngChunk(type: string, body: Uint8Array): Buffer {
  const chunk = Buffer.alloc(body.length + 12);
  chunk.writeUInt32BE(body.length);
  chunk.write(type, 4, 'latin1');
  chunk.set(body, 8);
  // zlib.crc32 needs Node 20.15.
  chunk.writeInt32BE(crc32.buf(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

export function findPngChunk(png: Buffer, type: string): Buffer | undefined {
  for (let at = SIGNATURE_BYTES; at + 8 <= png.length; at += png.readUInt32BE(at) + 12) {
    if (png.toString('latin1', at + 4, at + 8) === type) return png.subarray(at + 8, at + 8 + png.readUInt32BE(at));
  }
  return undefined;
}

/** `png` with a profile, EXIF data and a density in place of its own density, if any. */
export function withPngMetadata(png: Buffer, { iccProfile, exif }: Attributes, density?: number): Buffer {
  const chunks: Buffer[] = [];
  if (iccProfile) chunks.push(pngChunk('iCCP', Buffer.concat([Buffer.from('icc\0\0'), deflateSync(iccProfile)])));
  if (exif) chunks.push(pngChunk('eXIf', exif));
  if (density) {
    const body = Buffer.alloc(9, 1);
    for (const at of [0, 4]) body.writeUInt32BE(Math.round(density * INCHES_PER_METRE), at);
    chunks.push(pngChunk('pHYs', body));
  }
  const hasDensity = png.toString('latin1', HEADER_BYTES + 4, HEADER_BYTES + 8) === 'pHYs';
  const rest = png.subarray(HEADER_BYTES + (hasDensity ? png.readUInt32BE(HEADER_BYTES) + 12 : 0));
  return Buffer.concat([png.subarray(0, HEADER_BYTES), ...chunks, rest]);
}
