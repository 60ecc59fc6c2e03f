import { midpoint, NO_COLOUR, nearestPaletteIndex, PALETTE, squaredDistance } from '../colours.js';
import type { Canvas, Encoder, RowPrice } from './canvas.js';
import { Block, MOST_CELL_BYTES, type Packet, SPACE } from './packet.js';

// Typical lengths of what we send.
const BLOCK_BYTES = 3;
const MOVE_BYTES = 4;
const PALETTE_COLOUR_BYTES = 11;
const TRUE_COLOUR_BYTES = 18;
const SAVED_BY_JOINING_COLOURS = 2;

// The search, tuned on webcam clips. Together the look-ahead and the run averaging save a fifth of the bytes; looking
// two cells ahead would save 3% more, but takes longer. The last four are in bytes' worth of error.
const LONGEST_RUN = 6;
const RUN_SPREAD = 12;
const WORTH_NEW_COLOURS = 10;
const HALVES_ALIKE = 60;
const REPAINTING_LATER = 24;

const MUST_PAINT = 1e12;
/** Much further from every colour than black is from white, so it is never painted with. */
const UNKNOWN_PEN = 0x7ff << 16;

function bytesFor(colour: number): number {
  return PALETTE[nearestPaletteIndex(colour)] === colour ? PALETTE_COLOUR_BYTES : TRUE_COLOUR_BYTES;
}

/**
 * Draws with `▀`, `▄`, `█` and space. Each cell takes whichever costs least, counting error plus price times bytes:
 * leaving it, painting it with the terminal's two current colours (the pens), or changing one pen or both.
 */
export class HalfBlockEncoder implements Encoder {
  private wanted: Int32Array = new Int32Array();
  private weights: Float32Array = new Float32Array();
  /** The weighted error of leaving each cell as it is. */
  private leaveCosts = new Float64Array();
  private price = Number.NaN;
  private rowEnd = 0;
  private foreground = UNKNOWN_PEN;
  private background = UNKNOWN_PEN;
  // Results that are kept in fields, so that the hot loop allocates nothing.
  private glyph = SPACE;
  private bestCost = Number.NaN;
  private bestForeground = UNKNOWN_PEN;
  private bestBackground = UNKNOWN_PEN;

  constructor(private readonly paletteOnly: boolean) {}

  encode(canvas: Canvas, packet: Packet, rowPrice: RowPrice): void {
    this.wanted = canvas.wanted;
    this.weights = canvas.weights;
    if (this.leaveCosts.length !== canvas.weights.length) this.leaveCosts = new Float64Array(canvas.weights.length);
    this.foreground = UNKNOWN_PEN;
    this.background = UNKNOWN_PEN;
    canvas.draft.set(canvas.shown);
    for (let row = 0; row < canvas.rows; row++) {
      this.price = rowPrice();
      if (this.price === Infinity) return;
      this.encodeRow(canvas, packet, row);
    }
  }

  private encodeRow({ columns, shown, draft }: Canvas, packet: Packet, row: number): void {
    const { wanted, weights, leaveCosts, price } = this;
    const rowStart = row * columns;
    this.rowEnd = rowStart + columns;
    packet.reserve(columns * MOST_CELL_BYTES);
    for (let cell = rowStart, at = 2 * cell; cell < this.rowEnd; cell++, at += 2) {
      if (wanted[at] === NO_COLOUR) leaveCosts[cell] = 0;
      else if (shown[at] === NO_COLOUR) leaveCosts[cell] = MUST_PAINT;
      else {
        const error = squaredDistance(wanted[at], shown[at]) + squaredDistance(wanted[at + 1], shown[at + 1]);
        leaveCosts[cell] = weights[cell] * error;
      }
    }
    for (let column = 0, cell = rowStart; column < columns; column++, cell++) {
      if (leaveCosts[cell] <= price * BLOCK_BYTES) continue;
      if (this.paletteOnly && leaveCosts[cell] - this.paletteCost(cell) <= price * BLOCK_BYTES) continue;
      const leaveCost = leaveCosts[cell] - (packet.isAt(column, row) ? 0 : price * MOVE_BYTES);
      if (!this.choosePens(cell, leaveCost)) continue;

      const { bestForeground: foreground, bestBackground: background } = this;
      packet.moveTo(column, row);
      packet.colours(
        foreground === this.foreground ? NO_COLOUR : foreground,
        background === this.background ? NO_COLOUR : background,
      );
      this.foreground = foreground;
      this.background = background;
      this.paintCost(cell, foreground, background);
      const { glyph } = this;
      packet.glyph(glyph);
      draft[2 * cell] = glyph === Block.upper || glyph === Block.full ? foreground : background;
      draft[2 * cell + 1] = glyph === Block.lower || glyph === Block.full ? foreground : background;
    }
  }

  /** The error that no palette colour can remove. Most cells are already there, and need no search. */
  private paletteCost(cell: number): number {
    const top = this.wanted[2 * cell];
    const bottom = this.wanted[2 * cell + 1];
    const topError = squaredDistance(top, PALETTE[nearestPaletteIndex(top)]);
    return this.weights[cell] * (topError + squaredDistance(bottom, PALETTE[nearestPaletteIndex(bottom)]));
  }

  /** Whether to paint the cell, with `bestForeground` and `bestBackground`. */
  private choosePens(cell: number, leaveCost: number): boolean {
    const { foreground, background, price } = this;
    const reuseCost = this.paintCost(cell, foreground, background);
    const freeCost = Math.min(leaveCost, reuseCost);
    this.bestForeground = foreground;
    this.bestBackground = background;
    if (freeCost > price * WORTH_NEW_COLOURS) {
      const top = this.wanted[2 * cell];
      const bottom = this.wanted[2 * cell + 1];
      const upper = this.runColour(cell, 0, 0);
      const lower = this.runColour(cell, 1, 1);
      this.bestCost = freeCost + this.costAhead(cell, foreground, background);
      if (squaredDistance(top, bottom) < price * HALVES_ALIKE)
        this.tryPens(cell, foreground, this.runColour(cell, 0, 1));
      // One pen stays and serves the half that it suits; the other changes for the other half.
      this.tryPens(
        cell,
        foreground,
        squaredDistance(top, foreground) < squaredDistance(bottom, foreground) ? lower : upper,
      );
      this.tryPens(
        cell,
        squaredDistance(top, background) < squaredDistance(bottom, background) ? lower : upper,
        background,
      );
      this.tryPens(cell, upper, lower);
    }
    return reuseCost < leaveCost || this.bestForeground !== foreground || this.bestBackground !== background;
  }

  private tryPens(cell: number, foreground: number, background: number): void {
    const foregroundBytes = foreground === this.foreground ? 0 : bytesFor(foreground);
    const backgroundBytes = background === this.background ? 0 : bytesFor(background);
    const saved = foregroundBytes > 0 && backgroundBytes > 0 ? SAVED_BY_JOINING_COLOURS : 0;
    let cost = this.price * (foregroundBytes + backgroundBytes - saved);
    if (cost < this.bestCost) cost += this.paintCost(cell, foreground, background);
    if (cost < this.bestCost) cost += this.costAhead(cell, foreground, background);
    if (cost >= this.bestCost) return;
    this.bestCost = cost;
    this.bestForeground = foreground;
    this.bestBackground = background;
  }

  /**
   * A pen for one half of a cell (0, 0 or 1, 1) or for both (0, 1): the mean of the like pixels from here on, so that
   * the next cells can reuse it. A palette colour is taken instead where its shorter code pays for its error.
   */
  private runColour(cell: number, firstHalf: number, secondHalf: number): number {
    const { wanted } = this;
    const price = this.price / this.weights[cell];
    const start = midpoint(wanted[2 * cell + firstHalf], wanted[2 * cell + secondHalf]);
    const end = 2 * Math.min(this.rowEnd, cell + LONGEST_RUN);
    let red = 0;
    let green = 0;
    let blue = 0;
    let count = 0;
    for (let at = 2 * cell; at < end && wanted[at] !== NO_COLOUR; at += 2, count++) {
      const colour = midpoint(wanted[at + firstHalf], wanted[at + secondHalf]);
      if (squaredDistance(colour, start) > price * RUN_SPREAD) break;
      red += colour >> 16;
      green += (colour >> 8) & 255;
      blue += colour & 255;
    }
    const mean = ((red / count + 0.5) << 16) | ((green / count + 0.5) << 8) | (blue / count + 0.5);
    const nearest = PALETTE[nearestPaletteIndex(mean)];
    const addedError = squaredDistance(nearest, mean) * count * (1 + secondHalf - firstHalf);
    return this.paletteOnly || addedError < price * (TRUE_COLOUR_BYTES - PALETTE_COLOUR_BYTES) ? nearest : mean;
  }

  /** What the next cell would cost with these pens, which is what makes a change of pen worth more than one cell. */
  private costAhead(cell: number, foreground: number, background: number): number {
    const next = cell + 1;
    if (next === this.rowEnd || this.wanted[2 * next] === NO_COLOUR) return 0;
    const leaveCost = this.leaveCosts[next] + (this.price * MOVE_BYTES) / 2;
    return Math.min(leaveCost, this.price * REPAINTING_LATER, this.paintCost(next, foreground, background));
  }

  /** The cost of the best glyph in these pens, which is left in `glyph`. */
  private paintCost(cell: number, foreground: number, background: number): number {
    const top = this.wanted[2 * cell];
    const bottom = this.wanted[2 * cell + 1];
    const topAsBackground = squaredDistance(top, background);
    const topAsForeground = squaredDistance(top, foreground);
    const bottomAsBackground = squaredDistance(bottom, background);
    const bottomAsForeground = squaredDistance(bottom, foreground);
    const blockError = Math.min(topAsBackground, topAsForeground) + Math.min(bottomAsBackground, bottomAsForeground);
    const blockCost = this.weights[cell] * blockError + this.price * BLOCK_BYTES;
    const spaceCost = this.weights[cell] * (topAsBackground + bottomAsBackground) + this.price;
    if (spaceCost <= blockCost) this.glyph = SPACE;
    else if (topAsForeground >= topAsBackground) this.glyph = Block.lower;
    else this.glyph = bottomAsForeground < bottomAsBackground ? Block.full : Block.upper;
    return Math.min(spaceCost, blockCost);
  }
}
