import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { causeOf } from '../../system/errors.js';
import { safeText } from '../../system/safe-text.js';
import { addFlags, type SettingFlags, TERMINAL_FLAGS } from '../flags.js';

async function view(paths: string[], flags: SettingFlags): Promise<void> {
  // Among several, a missing file gets its message in turn; alone, it leaves nothing to open the app for.
  try {
    if (paths.length === 1) statSync(paths[0]);
  } catch (error) {
    throw new Error(`Cannot open ${safeText(paths[0])}: ${causeOf(error)}.`);
  }
  const { runApp } = await import('../run-app.js');
  await runApp({ pane: 'photos', paths, flags });
}

export function registerView(program: Command): void {
  addFlags(program.command('view'), ...TERMINAL_FLAGS)
    .description('browse and edit pictures, and play videos, in the Photos pane')
    .argument('[path...]', 'files or folders (default: your captures)')
    .action(view);
}
