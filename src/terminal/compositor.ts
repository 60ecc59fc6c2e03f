import { safeText } from '../system/safe-text.js';
import { BLANK, type Cell, hasCertainWidth, parseCells } from './cells.js';
import { NO_COLOUR } from './colours.js';
import { Canvas } from './encoding/canvas.js';
import type { Packet } from './encoding/packet.js';
import type { CellLayer } from './graphics/coverage.js';
import type { Placement } from './picture.js';
import { RESET_STYLE } from './sequences.js';

/** Marks a cell that belongs to the canvas. */
const PICTURE: Cell = { glyph: '\0', style: '' };
/** Mark cells that show real pixels, and cells that may show anything. */
const COVERED: Cell = { glyph: '\0', style: '' };
const SPOILT: Cell = { glyph: '\0', style: '' };

/**
 * Lays text and pictures over each other, cell by cell, on a screen that starts blank. Ink would rewrite whole lines and
 * wipe the picture beside a changed word; here only the cells that differ are sent.
 */
export class Compositor implements CellLayer {
  readonly canvas: Canvas;
  private readonly wanted: Cell[];
  private readonly shown: Cell[];
  private lines: { source: string; cells: Cell[] }[] = [];

  constructor(
    readonly columns: number,
    readonly rows: number,
    private readonly withColour: boolean,
  ) {
    this.canvas = new Canvas(columns, rows);
    this.wanted = new Array(columns * rows).fill(BLANK);
    this.shown = [...this.wanted];
  }

  /** Decides what each cell holds. Text lies over pictures, except for plain spaces. */
  layOut(text: string, placements: Iterable<Placement>): void {
    const { columns, wanted } = this;
    this.lines = text.split('\n', this.rows).map((source, row) => {
      const known = this.lines[row];
      return known?.source === source ? known : { source, cells: parseCells(source, this.withColour) };
    });
    wanted.fill(BLANK);
    for (const placement of placements) {
      const { left, top, columns: width, rows: height } = placement.area;
      for (let row = top; row < Math.min(this.rows, top + height); row++) {
        wanted.fill(PICTURE, row * columns + Math.min(left, columns), row * columns + Math.min(left + width, columns));
      }
      this.placeCaptions(placement);
    }
    for (const [row, { cells }] of this.lines.entries()) this.place(cells, 0, row);
    for (let cell = 0; cell < wanted.length; cell++) {
      if (wanted[cell] === PICTURE) continue;
      this.canvas.wanted[2 * cell] = NO_COLOUR;
      this.canvas.wanted[2 * cell + 1] = NO_COLOUR;
    }
  }

  /** Copies a placement's pixels to the canvas. True if any differed. */
  fill(placement: Placement): boolean {
    const { left, top, columns, rows } = placement.area;
    const { width, height, data } = placement.picture;
    const pixels = this.canvas.wanted;
    const visibleColumns = Math.min(columns, this.columns - left);
    let difference = 0;
    for (let y = 0; y < 2 * Math.min(rows, this.rows - top); y++) {
      const line = Math.floor(((y + 0.5) * height) / (2 * rows)) * width;
      let cell = (top + (y >> 1)) * this.columns + left;
      for (let x = 0; x < visibleColumns; x++, cell++) {
        if (this.wanted[cell] !== PICTURE || this.shown[cell] === COVERED) continue;
        const from = 3 * (line + Math.floor(((x + 0.5) * width) / columns));
        const colour = (data[from] << 16) | (data[from + 1] << 8) | data[from + 2];
        difference |= pixels[2 * cell + (y & 1)] ^ colour;
        pixels[2 * cell + (y & 1)] = colour;
      }
    }
    return difference !== 0;
  }

  /** Appends the text cells that the terminal does not yet show. */
  drawText(packet: Packet): void {
    const { columns, wanted, shown, canvas } = this;
    let style: string | undefined;
    for (let index = 0; index < wanted.length; index++) {
      const cell = wanted[index];
      if (cell === PICTURE) continue;
      const holdsPixels = canvas.shown[2 * index] !== NO_COLOUR;
      if (!holdsPixels && cell.glyph === shown[index].glyph && cell.style === shown[index].style) continue;
      shown[index] = cell;
      canvas.shown.fill(NO_COLOUR, 2 * index, 2 * index + 2);
      if (cell.glyph === '') continue;
      if (cell.style !== style) packet.text(cell.style ? `\x1b[0;${cell.style}m` : RESET_STYLE);
      style = cell.style;
      packet.moveTo(index % columns, Math.floor(index / columns));
      packet.text(cell.glyph, 1);
      if (!hasCertainWidth(cell.glyph)) packet.forgetCursor();
    }
    if (style) packet.text(RESET_STYLE);
  }

  isPicture(cell: number): boolean {
    return this.wanted[cell] === PICTURE;
  }

  cover(cell: number): void {
    this.spoil(cell);
    this.shown[cell] = COVERED;
  }

  spoil(cell: number): void {
    this.shown[cell] = SPOILT;
    this.canvas.wanted.fill(NO_COLOUR, 2 * cell, 2 * cell + 2);
    this.canvas.shown.fill(NO_COLOUR, 2 * cell, 2 * cell + 2);
  }

  private placeCaptions(placement: Placement): void {
    const { left, top, columns, rows } = placement.area;
    const { width, height } = placement.picture;
    const within = (value: number, highest: number): number => Math.max(0, Math.min(highest, Math.floor(value)));
    for (const { x, y, text, emphasis } of placement.captions) {
      const cells = parseCells(`\x1b[${emphasis ? '1;7' : '0'}m${safeText(text)}`, false).slice(0, columns);
      const opaque = cells.map((cell) => ({ ...cell }));
      this.place(
        opaque,
        left + within((x * columns) / width, columns - cells.length),
        top + within((y * rows) / height, rows - 1),
      );
    }
  }

  private place(cells: Cell[], left: number, row: number): void {
    if (row >= this.rows) return;
    for (let index = 0; index < Math.min(cells.length, this.columns - left); index++) {
      if (cells[index] !== BLANK) this.wanted[row * this.columns + left + index] = cells[index];
    }
  }
}
