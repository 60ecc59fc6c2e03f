import { luminance, NO_COLOUR } from '../colours.js';
import type { Canvas, Encoder, RowPrice } from './canvas.js';
import { Block, MOST_CELL_BYTES, type Packet, SPACE } from './packet.js';

/** Each glyph with the share of its top and bottom that is ink, out of 255. */
const GLYPHS = [
  { glyph: SPACE, top: 0, bottom: 0 },
  { glyph: Block.light, top: 64, bottom: 64 },
  { glyph: Block.medium, top: 128, bottom: 128 },
  { glyph: Block.dark, top: 191, bottom: 191 },
  { glyph: Block.full, top: 255, bottom: 255 },
  { glyph: Block.upper, top: 255, bottom: 0 },
  { glyph: Block.lower, top: 0, bottom: 255 },
];
/** An ordered dither, for tones between the five shades. */
const DITHER = [-18, 6, 18, -6];
const CHANGE_BYTES = 30;

/** Draws with shade glyphs and no colour at all. The canvas then records ink levels instead of colours. */
export class ShadeEncoder implements Encoder {
  constructor(private readonly isInkDark: boolean) {}

  encode(canvas: Canvas, packet: Packet, rowPrice: RowPrice): void {
    const { columns, rows, wanted, shown, draft } = canvas;
    const inkFor = (colour: number): number => (this.isInkDark ? 255 - luminance(colour) : luminance(colour));
    draft.set(shown);
    for (let row = 0; row < rows; row++) {
      const price = rowPrice();
      if (price === Infinity) return;
      packet.reserve(columns * MOST_CELL_BYTES);
      for (let column = 0, at = 2 * row * columns; column < columns; column++, at += 2) {
        if (wanted[at] === NO_COLOUR) continue;
        const dither = DITHER[(row % 2) * 2 + (column % 2)];
        const top = inkFor(wanted[at]) + dither;
        const bottom = inkFor(wanted[at + 1]) + dither;
        let best: (typeof GLYPHS)[number] | undefined;
        let bestCost =
          shown[at] === NO_COLOUR
            ? Infinity
            : (top - shown[at]) ** 2 + (bottom - shown[at + 1]) ** 2 - price * CHANGE_BYTES;
        for (const candidate of GLYPHS) {
          const cost = (top - candidate.top) ** 2 + (bottom - candidate.bottom) ** 2;
          if (cost >= bestCost) continue;
          best = candidate;
          bestCost = cost;
        }
        if (!best) continue;
        packet.moveTo(column, row);
        packet.glyph(best.glyph);
        draft[at] = best.top;
        draft[at + 1] = best.bottom;
      }
    }
  }
}
