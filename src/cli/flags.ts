import type { Command } from 'commander';
import { parseSetting, type SettingValues } from '../settings/table.js';
import { parseFilters } from '../vision/filters/catalogue.js';

/** Flags that are named after the settings that they override, so a command's options are a layer of settings. */
export type SettingFlags = Partial<SettingValues>;

export function addPaperFlags(command: Command): Command {
  return command
    .option('--paper', 'draw the sketch on textured paper')
    .option('--no-paper', 'draw the sketch on plain white');
}

export function addSourceFlags(command: Command): Command {
  command
    .option(
      '--source <source>',
      'a camera (0, /dev/video0, ribbon), a file, an rtsp or http address, or demo',
      (text) => parseSetting('source', text, '--source'),
    )
    .option(
      '--filter <names>',
      'warm, cool, sketch or cartoon; a tone and a style stack, as in warm,sketch',
      parseFilters,
    )
    .option('--size <WxH>', 'frame size (default: 640x480; files and streams keep their own)', (text) =>
      parseSetting('size', text, '--size'),
    )
    .option('--mirror', 'mirror the picture (the default for cameras)')
    .option('--no-mirror', 'do not mirror the picture');
  return addPaperFlags(command);
}

export function addTerminalFlags(command: Command): Command {
  return command
    .option('--colors <depth>', 'auto, 24bit, 256 or none', (text) => parseSetting('colors', text, '--colors'))
    .option('--max-kbit <rate>', 'cap the output, for tmux on a slow link', (text) =>
      parseSetting('maxKbit', text, '--max-kbit'),
    )
    .option('--stats', 'show the statistics line');
}
