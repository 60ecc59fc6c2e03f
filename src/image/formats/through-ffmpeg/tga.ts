import { needBytes } from '../../errors.js';
import type { Bitmap, Header } from '../../types.js';
import { decodeWithFfmpeg } from './decode.js';

const HEADER_BYTES = 18;
const RUN_LENGTH = 8;

export function inspect(bytes: Buffer): Header {
  needBytes(bytes, HEADER_BYTES);
  return { width: bytes.readUInt16LE(12), height: bytes.readUInt16LE(14), frames: 1, index: 0 };
}

export function load(bytes: Buffer): Promise<Bitmap> {
  const { width, height } = inspect(bytes);
  if (!(bytes[2] & RUN_LENGTH)) needBytes(bytes, HEADER_BYTES + bytes[0] + width * height * Math.ceil(bytes[16] / 8));
  return decodeWithFfmpeg(bytes, 'targa');
}
