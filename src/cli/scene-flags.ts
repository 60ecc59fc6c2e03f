import { type Command, InvalidArgumentError } from 'commander';
import { parseSetting, type SettingValues } from '../settings/table.js';

/** The flags that `search` and `scenes classify` share. */
export interface ModelFlags {
  model?: string;
  threshold?: string;
  json?: boolean;
  verbose?: boolean;
}

export function withModelFlags(command: Command): Command {
  return command
    .option('--model <name>', 'the scene model')
    .option('--threshold <confidence>', 'say Unknown under this, from 0 (never) to 1')
    .option('--json', 'print JSON')
    .option('--verbose', 'log any requests, and the score of every label, to stderr');
}

export function modelSettings({ model, threshold }: ModelFlags): Partial<SettingValues> {
  return {
    ...(model !== undefined && { 'search.model': parseSetting('search.model', model, '--model') }),
    ...(threshold !== undefined && { 'search.threshold': parseSetting('search.threshold', threshold, '--threshold') }),
  };
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
