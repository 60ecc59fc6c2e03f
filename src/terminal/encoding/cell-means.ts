// The error of any glyph in any two colours follows from the mean colour of each split's part, so those means are all
// that the encoder needs of a picture. A cell's record holds, a byte each:
//
//   the split that fits best | the bottom half's red, green and blue | the same for the part of each split in turn
//
// For live video the engine makes the records, in native/cell-means.hpp. Here they are made without the addon.
import { memoize } from 'es-toolkit';
import { areaOf, type Size } from '../../system/geometry.js';
import type { RgbPixels } from '../../system/pixels.js';
import type { Picture } from '../picture.js';
import type { CellCount } from '../room.js';
import { GRID, SHARES, SPLITS, shareOf } from './splits.js';

export const BOTTOM = 1;
export const PARTS = 4;
/** The part of the first split. */
export const TOP = 4;

/** How many splits a record holds, and its length. The longer is one cache line. */
export interface Shapes {
  splitCount: number;
  recordBytes: number;
}

export const SHAPES = {
  half: { splitCount: 1, recordBytes: 8 },
  blocks: { splitCount: SPLITS.length, recordBytes: 64 },
} satisfies Record<string, Shapes>;

/** The share of each split's part that lies in the part of this one. Making them all would delay every start by 7 ms. */
const overlapsWith = memoize((split: number) =>
  SPLITS.map((inner, index) => shareOf((x, y) => inner.covers(x, y) && SPLITS[split].covers(x, y)) / SHARES[index]),
);

export const colourAt = (data: Uint8Array, at: number): number => (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];

function copyColour(source: Uint8Array, from: number, target: Uint8Array, to: number): void {
  target[to] = source[from];
  target[to + 1] = source[from + 1];
  target[to + 2] = source[from + 2];
}

/** Averages each of a picture's rows, or columns, down or up to `newLength` pixels. */
function averageAlong(picture: RgbPixels, side: keyof Size, newLength: number): RgbPixels {
  const { data: source, [side]: length } = picture;
  if (length === newLength) return picture;
  const size = { width: picture.width, height: picture.height, [side]: newLength };
  const data = new Uint8Array(3 * areaOf(size));
  const isAcross = side === 'width';
  // In bytes: from pixel to pixel, and from line to line before and after.
  const [stride, lineFrom, lineTo] = isAcross ? [3, 3 * length, 3 * newLength] : [3 * size.width, 3, 3];
  const lineCount = isAcross ? size.height : size.width;
  const step = length / newLength;
  const weights = new Float64Array(Math.ceil(step) + 2);
  for (let index = 0; index < newLength; index++) {
    const start = index * step;
    const end = Math.min(length, (index + 1) * step);
    const first = Math.floor(start);
    const tapCount = Math.ceil(end) - first;
    for (let tap = 0; tap < tapCount; tap++)
      weights[tap] = (Math.min(end, first + tap + 1) - Math.max(start, first + tap)) / step;
    for (let line = 0, to = index * stride; line < lineCount; line++, to += lineTo) {
      let red = 0.5;
      let green = 0.5;
      let blue = 0.5;
      for (let tap = 0, from = line * lineFrom + first * stride; tap < tapCount; tap++, from += stride) {
        red += weights[tap] * source[from];
        green += weights[tap] * source[from + 1];
        blue += weights[tap] * source[from + 2];
      }
      data[to] = red;
      data[to + 1] = green;
      data[to + 2] = blue;
    }
  }
  return { ...size, channels: 3, data };
}

const averaged = (picture: RgbPixels, width: number, height: number): Uint8Array =>
  averageAlong(averageAlong(picture, 'width', width), 'height', height).data;

function blockMeans(picture: RgbPixels, { columns, rows }: CellCount): Uint8Array {
  const points = averaged(picture, GRID * columns, GRID * rows);
  const { recordBytes, splitCount } = SHAPES.blocks;
  const means = new Uint8Array(columns * rows * recordBytes);
  const [rowSums, columnSums] = [new Int32Array(GRID), new Int32Array(GRID)];
  const [sums, gains] = [new Int32Array(splitCount), new Float64Array(splitCount)];
  for (let cell = 0, at = 0; cell < columns * rows; cell++, at += recordBytes) {
    const corner = 3 * GRID * (Math.floor(cell / columns) * GRID * columns + (cell % columns));
    gains.fill(0);
    for (let channel = 0; channel < 3; channel++) {
      columnSums.fill(0);
      let topLeft = 0;
      for (let y = 0; y < GRID; y++) {
        let sum = 0;
        for (let x = 0, from = corner + 3 * y * GRID * columns + channel; x < GRID; x++, from += 3) {
          sum += points[from];
          columnSums[x] += points[from];
          if (x === 3 && y < 4) topLeft += sum;
        }
        rowSums[y] = sum;
      }
      const whole = sumParts(rowSums, columnSums, topLeft, sums);
      means[at + BOTTOM + channel] = (2 * (whole - sums[0])) / GRID ** 2 + 0.5;
      for (let split = 0; split < splitCount; split++) {
        const share = SHARES[split];
        const mean = sums[split] / (share * GRID ** 2);
        means[at + PARTS + 3 * split + channel] = mean + 0.5;
        gains[split] += ((mean - whole / GRID ** 2) ** 2 * share) / (1 - share);
      }
    }
    for (let split = 1; split < splitCount; split++) if (gains[split] > gains[means[at]]) means[at] = split;
  }
  return means;
}

/** Fills `sums` in the order of `SPLITS`, and returns the sum of the whole cell. */
function sumParts(rowSums: Int32Array, columnSums: Int32Array, topLeft: number, sums: Int32Array): number {
  const top = sumStrips(rowSums, sums, 0);
  const left = sumStrips(columnSums, sums, 7);
  const whole = top + sums[6] + rowSums[4];
  sums[14] = topLeft;
  sums[15] = top - topLeft;
  sums[16] = left - topLeft;
  sums[17] = whole - top - left + topLeft;
  sums[18] = topLeft + sums[17];
  return whole;
}

/** The first half, which is returned; then the first one, two and three strips; then as many of the last. */
function sumStrips(strips: Int32Array, sums: Int32Array, at: number): number {
  for (let count = 1, first = 0, last = 0; count <= 3; count++) {
    first += strips[count - 1];
    last += strips[GRID - count];
    sums[at + count] = first;
    sums[at + 3 + count] = last;
  }
  sums[at] = sums[at + 3] + strips[3];
  return sums[at];
}

/** What `Target.take` needs of a picture: the cells' records, or for half blocks an RGB pixel to each half. */
export interface Means {
  bytes: Uint8Array;
  columns: number;
}

/** Those of a picture that is stretched over these cells. */
export function cellMeans(picture: Picture, cells: CellCount, shapes: Shapes): Means {
  const { columns, rows } = cells;
  if (shapes === SHAPES.half) return { bytes: averaged(picture, columns, 2 * rows), columns };
  // Records that were made for other cells arrive for a moment after a resize.
  const areTheseCells = picture.width === columns && picture.height === 2 * rows;
  return { bytes: (areTheseCells && picture.means) || blockMeans(picture, cells), columns };
}

/** Records for blocks, as a picture. */
export function pictureOfMeans(means: Uint8Array, { columns, rows }: CellCount): Picture {
  const { recordBytes } = SHAPES.blocks;
  const data = new Uint8Array(6 * columns * rows);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0, to = 6 * row * columns; column < columns; column++, to += 3, at += recordBytes) {
      copyColour(means, at + TOP, data, to);
      copyColour(means, at + BOTTOM, data, to + 3 * columns);
    }
  }
  return { width: columns, height: 2 * rows, channels: 3, data, means };
}

/** Makes a cell's record that of one split in two flat colours. */
export function writeSplit(
  means: Uint8Array,
  { splitCount, recordBytes }: Shapes,
  cell: number,
  split: number,
  part: number,
  rest: number,
): void {
  const at = cell * recordBytes;
  const overlaps = overlapsWith(split);
  means[at] = split;
  for (let channel = 0, shift = 16; channel < 3; channel++, shift -= 8) {
    const base = ((rest >> shift) & 255) + 0.5;
    const step = ((part >> shift) & 255) - ((rest >> shift) & 255);
    means[at + BOTTOM + channel] = base + step * (2 * SHARES[split] - overlaps[0]);
    for (let other = 0; other < splitCount; other++) {
      means[at + PARTS + 3 * other + channel] = base + step * overlaps[other];
    }
  }
}
