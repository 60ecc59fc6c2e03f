import { squaredDistance } from '../colours.js';
import { BOTTOM, colourAt, PARTS, type Shapes, TOP } from './cell-means.js';
import { SHARES } from './splits.js';

/** A screenful of cells, each divided by a split and in two colours. */
export class TwoColourCells {
  readonly splits: Uint8Array;
  readonly parts: Int32Array;
  readonly rests: Int32Array;

  constructor(cellCount: number, colour: number) {
    this.splits = new Uint8Array(cellCount);
    this.parts = new Int32Array(cellCount).fill(colour);
    this.rests = this.parts.slice();
  }

  set(cell: number, split: number, part: number, rest: number): void {
    this.splits[cell] = split;
    this.parts[cell] = part;
    this.rests[cell] = rest;
  }

  copy(other: TwoColourCells): void {
    this.splits.set(other.splits);
    this.parts.set(other.parts);
    this.rests.set(other.rests);
  }
}

const toByte = (value: number): number => (value < 0 ? 0 : value > 255 ? 255 : (value + 0.5) | 0);

/**
 * What the cells should show, and the error of showing something else. An error is the sum of squares over the three
 * channels and a cell's two halves, beyond what even the best glyph in exact colours would leave.
 */
export class Target {
  readonly means: Uint8Array;
  /** The best glyph and colours for each cell. */
  readonly best: TwoColourCells;
  /** Of the best single colour. */
  private readonly flatErrors: Float32Array;

  constructor(
    cellCount: number,
    readonly shapes: Shapes,
  ) {
    this.means = new Uint8Array(cellCount * shapes.recordBytes);
    this.best = new TwoColourCells(cellCount, 0);
    this.flatErrors = new Float32Array(cellCount);
  }

  /** Call after a cell's means have changed. */
  study(cell: number): void {
    const { means } = this;
    const at = cell * this.shapes.recordBytes;
    const split = means[at];
    const partAt = at + PARTS + 3 * split;
    const share = SHARES[split];
    // From the part's colour to the rest's.
    const scale = 1 / (1 - share);
    const red = ((means[at + TOP] + means[at + BOTTOM]) / 2 - means[partAt]) * scale;
    const green = ((means[at + TOP + 1] + means[at + BOTTOM + 1]) / 2 - means[partAt + 1]) * scale;
    const blue = ((means[at + TOP + 2] + means[at + BOTTOM + 2]) / 2 - means[partAt + 2]) * scale;
    const rest =
      (toByte(means[partAt] + red) << 16) | (toByte(means[partAt + 1] + green) << 8) | toByte(means[partAt + 2] + blue);
    this.best.set(cell, split, colourAt(means, partAt), rest);
    this.flatErrors[cell] = 2 * share * (1 - share) * (red * red + green * green + blue * blue);
  }

  /** The error of filling the cell with one colour. */
  flatError(cell: number, colour: number): number {
    const { means } = this;
    const at = cell * this.shapes.recordBytes;
    const red = means[at + TOP] + means[at + BOTTOM] - 2 * (colour >> 16);
    const green = means[at + TOP + 1] + means[at + BOTTOM + 1] - 2 * ((colour >> 8) & 255);
    const blue = means[at + TOP + 2] + means[at + BOTTOM + 2] - 2 * (colour & 255);
    return this.flatErrors[cell] + (red * red + green * green + blue * blue) / 2;
  }

  partMean(cell: number, split: number): number {
    return colourAt(this.means, cell * this.shapes.recordBytes + PARTS + 3 * split);
  }

  /** The error of what `cells` has there. */
  errorOf({ splits, parts, rests }: TwoColourCells, cell: number): number {
    const split = splits[cell];
    const rest = rests[cell];
    const mean = this.partMean(cell, split);
    const change = squaredDistance(mean, parts[cell]) - squaredDistance(mean, rest);
    return this.flatError(cell, rest) + 2 * SHARES[split] * change;
  }
}
