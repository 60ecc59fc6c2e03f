import { Settings } from '../settings/settings.js';
import type { SettingValues } from '../settings/table.js';
import { safeJson, safeLines } from '../system/safe-text.js';

/** A result, on stdout. */
export function print(text: string): void {
  process.stdout.write(`${safeLines(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${safeJson(value)}\n`);
}

/** Progress or a warning, on stderr. */
export function remark(text: string): void {
  process.stderr.write(`${safeLines(text)}\n`);
}

/** One line that rewrites itself, on a terminal only. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

/** Loads the settings for a command, and says what is wrong with their file. */
export function loadSettings(flags: Partial<SettingValues> = {}): Settings {
  const settings = new Settings(flags);
  for (const problem of settings.problems) remark(`halflight: ${problem}`);
  return settings;
}
