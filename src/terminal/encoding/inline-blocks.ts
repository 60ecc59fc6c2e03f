import type { RgbPixels } from '../../system/pixels.js';
import type { Drawings } from '../graphics.js';
import type { CellCount } from '../room.js';
import { RESET_STYLE } from '../sequences.js';
import { Canvas } from './canvas.js';
import { cellMeans, SHAPES } from './cell-means.js';
import { MOST_CELL_BYTES, Packet } from './packet.js';
import { Painter, type PaintStyle } from './painter.js';

/** For painting every cell in order: it ends a line where the screen would move the cursor. */
class Lines extends Packet {
  private row = 0;
  private pens = { foreground: -1, background: -1 };

  override moveTo(_column: number, row: number): void {
    if (row === this.row) return;
    this.row = row;
    // A background that was still set would fill the new line as the terminal scrolls.
    this.text(`${RESET_STYLE}\n`);
    super.colours(this.pens.foreground, this.pens.background);
    this.reserve(MOST_CELL_BYTES);
  }

  override colours(foreground: number, background: number): void {
    if (foreground >= 0) this.pens.foreground = foreground;
    if (background >= 0) this.pens.background = background;
    super.colours(foreground, background);
  }
}

/** A picture stretched over `cells` as the app would paint it, but in lines of text, which can be piped or kept. */
export function inlineBlocks(picture: RgbPixels, cells: CellCount, style: PaintStyle & { drawings: Drawings }): string {
  // Not through the compositor, whose tables for text take a tenth of `show`'s time to load.
  const canvas = new Canvas(cells.columns, cells.rows, SHAPES[style.drawings.cells], style.colours === '256');
  canvas.isPicture.fill(1);
  const means = cellMeans(picture, cells, canvas.shapes);
  for (let row = 0; row < cells.rows; row++) canvas.put(row * cells.columns, cells.columns, means, row);
  const lines = new Lines();
  new Painter(style).settle(canvas, lines, Infinity);
  return lines.view().toString() + RESET_STYLE;
}
