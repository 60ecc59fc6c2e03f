import { needBytes, truncated } from '../../errors.js';
import { uprightExif } from '../../metadata/exif.js';
import type { Bitmap, Header } from '../../types.js';
import { boxesIn, findBox } from '../shared/boxes.js';
import { decodeWithFfmpeg } from './decode.js';

const SIDE_BITS = [9, 13, 18, 30];
/** Width and height, for the shapes that a header can name instead of giving a width. */
const SHAPES = [undefined, [1, 1], [6, 5], [4, 3], [3, 2], [16, 9], [5, 4], [2, 1]];
const FIRST_SIDEWAYS = 4;

const isBare = (bytes: Buffer): boolean => bytes[0] === 0xff;

function codestreamOf(bytes: Buffer): Buffer {
  if (isBare(bytes)) return bytes;
  const box = boxesIn(bytes).find(({ type }) => type === 'jxlc' || type === 'jxlp');
  if (!box) throw truncated();
  // A part starts with its number.
  return box.body.subarray(box.type === 'jxlp' ? 4 : 0);
}

/** Reads numbers of so many bits, the lowest first, from after the signature. */
function bitsIn(stream: Buffer): (count: number) => number {
  let at = 16;
  return (count) => {
    needBytes(stream, (at + count) / 8);
    let value = 0;
    for (let bit = 0; bit < count; bit++, at++) value += ((stream[at >> 3] >> (at & 7)) & 1) * 2 ** bit;
    return value;
  };
}

export function inspect(bytes: Buffer): Header {
  const next = bitsIn(codestreamOf(bytes));
  const isSmall = next(1);
  const side = (): number => (isSmall ? 8 * (next(5) + 1) : next(SIDE_BITS[next(2)]) + 1);
  const height = side();
  const shape = SHAPES[next(3)];
  const width = shape ? Math.floor((height * shape[0]) / shape[1]) : side();
  const statesOrientation = !next(1) && next(1);
  const isSideways = statesOrientation && next(3) >= FIRST_SIDEWAYS;
  return { ...(isSideways ? { width: height, height: width } : { width, height }), frames: 1, index: 0 };
}

export async function load(bytes: Buffer): Promise<Bitmap> {
  const exif = isBare(bytes) ? undefined : uprightExif(findBox(bytes, 'Exif'));
  return { ...(await decodeWithFfmpeg(bytes, 'jpegxl')), exif, options: { lossless: false } };
}
