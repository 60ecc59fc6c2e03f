// `npm install -g GIT_URL` prepares its temporary clone by running `npm install` there, and that inherits -g. The inner
// npm then swaps the folder that the outer one is filling for a link to the clone, which is about to be deleted.
import { copyFileSync, lstatSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './step.js';

/**
 * Puts a real folder back where that has happened, and says whether it had.
 * @type {() => boolean}
 */
export function reclaimInstallFolder() {
  const { _PACOTE_NO_PREPARE_: isPreparingClone, npm_config_global_prefix: prefix } = process.env;
  if (!isPreparingClone || !prefix) return false;
  const folder = join(prefix, 'lib/node_modules/halflight');
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(folder) !== realpathSync(root)) return false;
  rmSync(folder);
  mkdirSync(folder);
  return true;
}

/**
 * The swap lost the packages that the outer npm had unpacked by then. It is still unpacking others, so the repair has to
 * wait for bin/finish-install.js.
 * @type {() => void}
 */
export function requestRepair() {
  copyFileSync(join(root, 'package-lock.json'), join(root, 'dist/repair-lock.json'));
}
