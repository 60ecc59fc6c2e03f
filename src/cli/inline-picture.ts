import { createSupportsTerminalGraphics } from 'supports-terminal-graphics';
import type { ImageFile } from '../image/image-file.js';
import { overCheckerboard } from '../image/operations/checkerboard.js';
import { toSharp } from '../image/sharp.js';
import type { Size } from '../image/types.js';
import type { SettingValues } from '../settings/table.js';

// Terminals do not all say how large their cells are; this is a common size.
const GRAPHICS_CELL: Size = { width: 10, height: 20 };
const BLOCK_CELL: Size = { width: 1, height: 2 };

export interface InlineOptions extends Partial<Size> {
  blocks?: boolean;
  colors: SettingValues['colors'];
}

/** terminal-image colours its blocks through chalk, which reads the environment as it loads. */
function forceColour(colors: InlineOptions['colors']): void {
  const { env, stdout } = process;
  const offersAll = !stdout.isTTY || /^(truecolor|24bit)$/.test(env.COLORTERM ?? '') || env.LC_TERMINAL === 'iTerm2';
  const hasAll = colors === 'auto' ? offersAll : colors === '24bit';
  // Without colour every cell is the same block, so even a pipe gets it.
  Object.assign(env, { FORCE_COLOR: hasAll ? '3' : '2', COLORTERM: hasAll ? 'truecolor' : '', TERM: 'xterm-256color' });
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
  if (!graphics) forceColour(options.colors);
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
    process.stdout.write(`${text}\n`);
  };
}
