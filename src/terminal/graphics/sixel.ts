import type { RgbPixels } from '../../system/pixels.js';
import { toPalette } from './palette.js';

const MOST_SIXEL_COLOURS = 256;
const STRIP_HEIGHT = 6;
/** A character stands for six pixels, one above the other, as this plus their bits. */
const NO_PIXELS = 0x3f;
/** `!4~` is the shortest repeat that saves a byte. */
const SHORTEST_REPEAT = 4;
const LONGEST_REPEAT_BYTES = 12;
const REPEAT = 0x21;
const ZERO = 0x30;
/** Defining a colour takes some 15 bytes, which a small picture cannot spare for all of them. */
const PIXELS_PER_COLOUR = 40;
const FEWEST_COLOURS = 16;

/** ASCII under construction; strings would take several times as long. */
class Text {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private length = 0;

  add(text: string): void {
    this.reserve(text.length);
    for (let at = 0; at < text.length; at++) this.bytes[this.length++] = text.charCodeAt(at);
  }

  addSixels(bits: number, count: number): void {
    const isRepeat = count >= SHORTEST_REPEAT;
    this.reserve(LONGEST_REPEAT_BYTES);
    if (isRepeat) {
      this.bytes[this.length++] = REPEAT;
      this.addDigits(count);
    }
    for (let left = isRepeat ? 1 : count; left > 0; left--) this.bytes[this.length++] = NO_PIXELS + bits;
  }

  toString(): string {
    return this.bytes.toString('latin1', 0, this.length);
  }

  private addDigits(value: number): void {
    if (value >= 10) this.addDigits((value / 10) | 0);
    this.bytes[this.length++] = ZERO + (value % 10);
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * (this.length + count));
  }
}

/** One colour's pass over a strip, from `start` to before `end`. It leaves `bits` empty for the next strip. */
function addPass(text: Text, bits: Uint8Array, start: number, end: number): void {
  text.addSixels(0, start);
  for (let x = start; x < end; ) {
    const first = x;
    const column = bits[x++];
    while (x < end && bits[x] === column) x++;
    text.addSixels(column, x - first);
  }
  bits.fill(0, start, end);
}

/**
 * A whole sixel sequence, in square pixels, that leaves alone whatever its last strip overhangs. The `sixel` package takes
 * several times as long, too long for video; docs/measurements.md has both.
 */
export function encodeSixel(pixels: RgbPixels, mostColours = MOST_SIXEL_COLOURS): string {
  const { width, height } = pixels;
  const worthwhile = Math.max(FEWEST_COLOURS, Math.floor((width * height) / PIXELS_PER_COLOUR));
  const { palette, indices } = toPalette(pixels, Math.min(mostColours, worthwhile, MOST_SIXEL_COLOURS));
  const text = new Text();
  text.add(`\x1bP0;1q"1;1;${width};${height}`);
  for (const [index, colour] of palette.entries()) {
    text.add(`#${index};2;${colour.map((level) => Math.round(level / 2.55)).join(';')}`);
  }

  const passes = palette.map(() => ({ bits: new Uint8Array(width), start: width, end: 0 }));
  for (let top = 0; top < height; top += STRIP_HEIGHT) {
    for (let y = top; y < Math.min(height, top + STRIP_HEIGHT); y++) {
      for (let x = 0; x < width; x++) {
        const pass = passes[indices[y * width + x]];
        pass.bits[x] |= 1 << (y - top);
        if (x < pass.start) pass.start = x;
        if (x >= pass.end) pass.end = x + 1;
      }
    }
    // `-` starts the next strip, and `$` goes back over this one.
    let separator = top > 0 ? '-' : '';
    for (const [index, pass] of passes.entries()) {
      if (pass.end === 0) continue;
      text.add(`${separator}#${index}`);
      addPass(text, pass.bits, pass.start, pass.end);
      pass.start = width;
      pass.end = 0;
      separator = '$';
    }
  }
  return `${text}\x1b\\`;
}
