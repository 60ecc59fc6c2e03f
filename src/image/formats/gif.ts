import { truncated } from '../errors.js';
import { checkLongestSide } from '../limits.js';
import { resolveMask } from '../operations/transparency.js';
import { toSharp } from '../sharp.js';
import type { Bitmap, Header, Rgb } from '../types.js';
import { readPalette, toIndexed, writePalette } from './shared/indexed.js';
import * as decoder from './shared/sharp-decoder.js';

export { loadShrunk } from './shared/sharp-decoder.js';

const EXTENSION = 0x21;
const IMAGE = 0x2c;
const TRAILER = 0x3b;
const HAS_TABLE = 0x80;
const MOST_CODES = 4096;

/** Walks the blocks for each frame's colour table. libvips would take a file that stops early as a shorter one. */
function colourTables(bytes: Buffer): Buffer[] {
  let at = 13;
  const takeTable = (flags: number): Buffer | undefined => {
    const start = at;
    if (flags & HAS_TABLE) at += 3 * 2 ** ((flags & 7) + 1);
    return at > start ? bytes.subarray(start, at) : undefined;
  };
  const globalTable = takeTable(bytes[10]) ?? Buffer.alloc(0);
  const tables: Buffer[] = [];
  while (bytes[at] === EXTENSION || bytes[at] === IMAGE) {
    if (bytes[at] === IMAGE) {
      at += 10;
      tables.push(takeTable(bytes[at - 1]) ?? globalTable);
    } else at++;
    for (at++; bytes[at]; ) at += bytes[at] + 1;
    at++;
  }
  if (at > bytes.length) throw truncated();
  return tables;
}

export function inspect(bytes: Buffer, index?: number): Promise<Header> {
  colourTables(bytes);
  return decoder.inspect(bytes, index);
}

export async function load(bytes: Buffer, index: number): Promise<Bitmap> {
  const table = colourTables(bytes)[index];
  const palette: Rgb[] | undefined = table?.length ? readPalette(table) : undefined;
  return { ...(await decoder.load(bytes, index)), palette };
}

function compress(indices: Uint8Array, rootBits: number): Buffer {
  const clear = 1 << rootBits;
  // No code is longer than 12 bits, and there are fewer than two to a pixel.
  const output = Buffer.alloc(indices.length * 2 + 16);
  const codes = new Map<number, number>();
  let [length, held, heldBits, codeBits, nextCode] = [0, 0, 0, rootBits + 1, clear + 2];
  const emit = (code: number): void => {
    held |= code << heldBits;
    for (heldBits += codeBits; heldBits >= 8; heldBits -= 8, held >>= 8) output[length++] = held;
    if (nextCode >= 1 << codeBits && codeBits < 12) codeBits++;
  };
  emit(clear);
  let prefix = indices[0];
  for (const index of indices.subarray(1)) {
    const known = codes.get((prefix << 8) | index);
    if (known !== undefined) {
      prefix = known;
      continue;
    }
    emit(prefix);
    if (nextCode < MOST_CODES) codes.set((prefix << 8) | index, nextCode++);
    else {
      emit(clear);
      codes.clear();
      [codeBits, nextCode] = [rootBits + 1, clear + 2];
    }
    prefix = index;
  }
  emit(prefix);
  emit(clear + 1);
  if (heldBits > 0) output[length++] = held;
  return output.subarray(0, length);
}

/** sharp chooses the colours where there are too many. It cannot be told a palette, so the rest are written here. */
export async function save(bitmap: Bitmap): Promise<Buffer> {
  checkLongestSide(bitmap, 65_535, 'GIF');
  const pixels = resolveMask(bitmap);
  const indexed = toIndexed(pixels, bitmap.palette);
  if (!indexed) return toSharp(pixels).gif().toBuffer();

  const bits = Math.max(1, Math.ceil(Math.log2(indexed.palette.length)));
  const rootBits = Math.max(2, bits);
  const transparent = indexed.palette.findIndex(({ a }) => a === 0);
  const size = [pixels.width & 255, pixels.width >> 8, pixels.height & 255, pixels.height >> 8];
  const parts: Uint8Array[] = [
    Buffer.from('GIF89a'),
    Uint8Array.of(...size, HAS_TABLE | 0x70 | (bits - 1), 0, 0),
    writePalette(indexed.palette, 1 << bits),
    Uint8Array.from(transparent < 0 ? [] : [EXTENSION, 0xf9, 4, 1, 0, 0, transparent, 0]),
    Uint8Array.of(IMAGE, 0, 0, 0, 0, ...size, 0, rootBits),
  ];
  const data = compress(indexed.indices, rootBits);
  for (let at = 0; at < data.length; at += 255) {
    const block = data.subarray(at, at + 255);
    parts.push(Uint8Array.of(block.length), block);
  }
  return Buffer.concat([...parts, Uint8Array.of(0, TRAILER)]);
}
