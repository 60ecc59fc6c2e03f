import type { Command } from 'commander';
import { safeText } from '../../system/safe-text.js';
import { addFlags, INDEX_FLAG, JSON_FLAG } from '../flags.js';
import { print, printJson } from '../output.js';
import { openArgument } from '../picture-argument.js';

interface InfoOptions {
  index?: number;
  histogram?: boolean;
  json?: boolean;
}

const toHex = (key: number): string => `#${key.toString(16).padStart(6, '0')}`;

async function info(path: string, { index, histogram, json }: InfoOptions): Promise<void> {
  const file = await openArgument(path, index);
  // Headers alone would pass a file whose pixels are cut short.
  await file.loadShrunk({ width: 64, height: 64 });
  const { format, width, height, frames, delaysMs } = file.info;
  const counts = histogram
    ? (await import('../../image/operations/colours.js')).histogram(await file.load())
    : undefined;
  const colours = counts && [...counts].sort((a, b) => b[1] - a[1]).map(([key, count]) => [toHex(key), count]);

  if (json) return printJson({ format, width, height, frames, histogram: colours && Object.fromEntries(colours) });
  const facts = [format.toUpperCase(), `${width}x${height}`];
  if (frames > 1) facts.push(`${frames} ${delaysMs ? 'frames' : 'images'}`);
  if (colours) facts.push(`${colours.length} ${colours.length === 1 ? 'colour' : 'colours'}`);
  print([`${safeText(path)}: ${facts.join(', ')}`, ...(colours ?? []).map((row) => row.join(' '))].join('\n'));
}

export function registerInfo(program: Command): void {
  const histogram = { usage: '--histogram', help: 'also count the pixels of each colour' };
  addFlags(program.command('info'), INDEX_FLAG, histogram, JSON_FLAG)
    .description("print a picture's format, size and number of frames")
    .argument('<file>', 'a picture in any format, or - for standard input')
    .action(info);
}
