import type { Command } from 'commander';
import { createEngine } from '../../engine/client.js';
import { sourceRequestFrom } from '../../settings/camera-options.js';
import { ensureAddon } from '../../setup/addon.js';
import { logPath } from '../../system/log.js';
import { addFlags, FORCE_FLAG, type SettingFlags, SOURCE_FLAGS } from '../flags.js';
import { loadSettings, print, remark } from '../output.js';
import { checkPictureName, confirmOverwrite } from '../overwrite.js';

async function snap(output: string, { force, ...flags }: SettingFlags & { force?: boolean }): Promise<void> {
  const settings = loadSettings(flags);
  await checkPictureName(output);
  if (!force) await confirmOverwrite(output);
  await ensureAddon();
  // In the engine, so that a camera that hangs cannot hang a cron job.
  const engine = createEngine();
  engine.onCrash((how) => remark(how === 'stuck' ? 'The video source stalled.' : `Details are in ${logPath()}.`));
  const look = {
    filters: settings.get('filter'),
    paper: settings.get('paper'),
    mirror: settings.get('mirror'),
    isPaused: false,
  };
  const { width, height, data, note } = await engine
    .call('snap', sourceRequestFrom(settings), look)
    .finally(() => engine.stop());
  if (note) remark(note);
  const { Image } = await import('../../image/image.js');
  await Image.fromRgb(width, height, data).save(output);
  print(output);
}

export function registerSnap(program: Command): void {
  addFlags(program.command('snap'), ...SOURCE_FLAGS, FORCE_FLAG)
    .description('save one full-resolution photo')
    .argument('<out>', 'its extension chooses the format')
    .action(snap);
}
