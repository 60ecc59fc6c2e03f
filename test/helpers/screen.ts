import xterm from '@xterm/headless';
import { PALETTE } from '../../src/terminal/colours.js';

/** A real terminal emulator, read back as text and as half-block pixels. */
export class EmulatedScreen {
  readonly terminal: xterm.Terminal;

  constructor(columns: number, rows: number) {
    this.terminal = new xterm.Terminal({ cols: columns, rows, scrollback: 0, allowProposedApi: true });
  }

  write(data: string | Uint8Array) {
    return new Promise<void>((resolve) => this.terminal.write(data, resolve));
  }

  lines() {
    const buffer = this.terminal.buffer.active;
    return Array.from({ length: this.terminal.rows }, (_, row) => buffer.getLine(row)?.translateToString(true) ?? '');
  }

  /** The words on the screen, with the picture's glyphs blanked. */
  text() {
    return this.lines()
      .map((line) => line.replace(/[▀▄█]/g, ' ').trimEnd())
      .join('\n');
  }

  /** The colour of a half cell as 0xRRGGBB, or -1 where the terminal's own colours show. */
  pixel(x: number, y: number) {
    const cell = this.terminal.buffer.active.getLine(y >> 1)?.getCell(x);
    if (!cell) return -1;
    const glyph = cell.getChars();
    if (glyph === '█' || glyph === (y % 2 === 0 ? '▀' : '▄')) {
      return cell.isFgRGB() ? cell.getFgColor() : cell.isFgPalette() ? PALETTE[cell.getFgColor()] : -1;
    }
    return cell.isBgRGB() ? cell.getBgColor() : cell.isBgPalette() ? PALETTE[cell.getBgColor()] : -1;
  }

  /** The box around every coloured pixel, with their mean colour; undefined where there is no picture. */
  picture() {
    const box = { left: Infinity, top: Infinity, right: -1, bottom: -1 };
    const pixels: number[] = [];
    for (let y = 0; y < this.terminal.rows * 2; y++) {
      for (let x = 0; x < this.terminal.cols; x++) {
        if (this.pixel(x, y) < 0) continue;
        pixels.push(this.pixel(x, y));
        Object.assign(box, {
          left: Math.min(box.left, x),
          top: Math.min(box.top, y),
          right: Math.max(box.right, x),
          bottom: y,
        });
      }
    }
    if (pixels.length === 0) return undefined;
    const [red, green, blue] = [16, 8, 0].map(
      (shift) => pixels.reduce((sum, pixel) => sum + ((pixel >> shift) & 255), 0) / pixels.length,
    );
    const { left, top, right, bottom } = box;
    return { left, top, width: right - left + 1, height: bottom - top + 1, pixels, red, green, blue };
  }
}
