import { createSupportsTerminalGraphics } from 'supports-terminal-graphics';
import type { ImageFile } from '../image/image-file.js';
import { overCheckerboard } from '../image/operations/checkerboard.js';
import { pack } from '../image/pixels.js';
import { toSharp } from '../image/sharp.js';
import type { SettingValues } from '../settings/table.js';
import type { Size } from '../system/geometry.js';
import { nearestPaletteIndex } from '../terminal/colours.js';
import { guessCapabilities } from '../terminal/detection/capabilities.js';

// Terminals do not all say how large their cells are; this is a common size.
const GRAPHICS_CELL: Size = { width: 10, height: 20 };
const BLOCK_CELL: Size = { width: 1, height: 2 };

export interface InlineOptions extends Partial<Size> {
  blocks?: boolean;
  colors: SettingValues['colors'];
}

function hasAllColours(colors: InlineOptions['colors']): boolean {
  if (colors !== 'auto') return colors === '24bit';
  return !process.stdout.isTTY || guessCapabilities(process.env).colours === '24bit';
}

/** chalk's own choice among 256 colours is far too light. */
function reduceColours(text: string): string {
  return text.replace(
    /(?<=\[[34]8;)2;(\d+);(\d+);(\d+)/g,
    (_, r, g, b) => `5;${nearestPaletteIndex(pack({ r: Number(r), g: Number(g), b: Number(b) }))}`,
  );
}

function detectGraphics(): 'kitty' | 'iterm2' | undefined {
  // A multiplexer inherits the outer terminal's variables, but swallows its graphics.
  if (process.env.TMUX || process.env.STY) return undefined;
  const { kitty, iterm2 } = createSupportsTerminalGraphics(process.stdout);
  return kitty ? 'kitty' : iterm2 ? 'iterm2' : undefined;
}

/** terminal-image only recognises iTerm2 when it runs on the Mac itself, so never over SSH. */
function iterm2Picture(png: Buffer, { width, height }: Size): string {
  return `\x1b]1337;File=inline=1;width=${width};height=${height};size=${png.length}:${png.toString('base64')}\x07`;
}

/** Returns a function that prints a picture at the cursor, shrunk to fit the terminal or the given cells. */
export function inlinePrinter(options: InlineOptions): (file: ImageFile) => Promise<void> {
  const graphics = options.blocks ? undefined : detectGraphics();
  const isReduced = !graphics && !hasAllColours(options.colors);
  // terminal-image colours its blocks through chalk, which reads these as it loads. Even a pipe needs colour.
  Object.assign(process.env, { FORCE_COLOR: '3', COLORTERM: 'truecolor' });
  const cell = graphics ? GRAPHICS_CELL : BLOCK_CELL;
  const columns = Math.min(options.width ?? Infinity, process.stdout.columns || 80);
  const rows = options.height ?? (options.width ? 2000 : Math.max(1, (process.stdout.rows || 24) - 2));

  return async (file) => {
    // terminal-image reads few formats, and slowly, so it is handed a PNG of just the size that it will show.
    const [[pixels], library] = await Promise.all([
      file.loadShrunk({ width: columns * cell.width, height: rows * cell.height }),
      graphics === 'iterm2' ? undefined : import('terminal-image'),
    ]);
    const png = await toSharp(graphics ? pixels : overCheckerboard(pixels))
      .png()
      .toBuffer();
    const cells = { width: Math.ceil(pixels.width / cell.width), height: Math.ceil(pixels.height / cell.height) };
    const isKitty = graphics === 'kitty';
    const text = library
      ? await library.default.buffer(png, { ...cells, preserveAspectRatio: isKitty, preferNativeRender: isKitty })
      : iterm2Picture(png, cells);
    process.stdout.write(`${isReduced ? reduceColours(text) : text}\n`);
  };
}
