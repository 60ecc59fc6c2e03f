import type { Command } from 'commander';
import { messageOf } from '../../system/errors.js';
import { safeText } from '../../system/safe-text.js';
import { addFlags, type Flag, INDEX_FLAG, wholeNumber } from '../flags.js';
import { loadSettings, print, remark } from '../output.js';
import { openArgument } from '../picture-argument.js';

interface ShowOptions {
  index?: number;
  width?: number;
  height?: number;
  blocks?: boolean;
}

const FLAGS: Flag[] = [
  INDEX_FLAG,
  { usage: '--width <columns>', help: 'at most this wide', parse: wholeNumber(1, 2000) },
  { usage: '--height <rows>', help: 'at most this tall', parse: wholeNumber(1, 2000) },
  { usage: '--blocks', help: 'use half blocks even where the terminal has graphics' },
];

async function show(paths: string[], options: ShowOptions): Promise<void> {
  const { inlinePrinter } = await import('../inline-picture.js');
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
  addFlags(program.command('show'), ...FLAGS)
    .description('print pictures inline and exit')
    .argument('<file...>', 'pictures in any format, or - for standard input')
    .action(show);
}
