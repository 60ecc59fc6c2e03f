import type { Command } from 'commander';
import { parseWholeNumber } from '../image/editing/notation.js';
import { messageOf } from '../system/errors.js';
import { safeText } from '../system/safe-text.js';
import { loadSettings, print, remark } from './output.js';
import { INDEX_OPTION, openArgument } from './picture-argument.js';

interface ShowOptions {
  index?: number;
  width?: number;
  height?: number;
  blocks?: boolean;
}

async function show(paths: string[], options: ShowOptions): Promise<void> {
  const { inlinePrinter } = await import('./inline-picture.js');
  const printPicture = inlinePrinter({ ...options, colors: loadSettings().get('colors') });
  for (const path of paths) {
    try {
      const file = await openArgument(path, options.index);
      if (paths.length > 1) print(safeText(path));
      await printPicture(file);
    } catch (error) {
      remark(`halflight: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}

export function registerShow(program: Command): void {
  const cells = (text: string): number => parseWholeNumber(text, 1, 2000);
  program
    .command('show')
    .description('print pictures inline and exit')
    .argument('<file...>', 'pictures in any format, or - for standard input')
    .option(...INDEX_OPTION)
    .option('--width <columns>', 'at most this wide', cells)
    .option('--height <rows>', 'at most this tall', cells)
    .option('--blocks', 'use half blocks even where the terminal has graphics')
    .action(show);
}
