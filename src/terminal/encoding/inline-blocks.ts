import type { RgbPixels } from '../../system/pixels.js';
import { Compositor } from '../compositor.js';
import type { Drawings } from '../graphics.js';
import type { CellCount } from '../room.js';
import { RESET_STYLE } from '../sequences.js';
import { SHAPES } from './cell-means.js';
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
  const placement = { area: { left: 0, top: 0, ...cells }, picture, captions: [], isLive: false };
  const compositor = new Compositor(cells.columns, cells.rows, style.colours);
  compositor.canvas.useShapes(SHAPES[style.drawings.cells]);
  compositor.layOut('', [placement]);
  compositor.fill(placement);
  const lines = new Lines();
  new Painter(style).settle(compositor.canvas, lines, Infinity);
  return lines.view().toString() + RESET_STYLE;
}
