// `npm install -g GIT_URL` prepares its temporary clone by running `npm install` there, and that inherits -g. The inner
// npm then swaps the folder that the outer one is filling for a link to the clone, which is about to be deleted.
import { copyFileSync, lstatSync, mkdirSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './step.js';

const MANIFESTS = ['package.json', 'package-lock.json'];

/**
 * Puts a real folder back where that has happened, and returns it.
 * @type {() => string | undefined}
 */
export function reclaimInstallFolder() {
  const { _PACOTE_NO_PREPARE_: isPreparingClone, npm_config_global_prefix: prefix } = process.env;
  if (!isPreparingClone || !prefix) return undefined;
  const folder = join(prefix, 'lib/node_modules/halflight');
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(folder) !== realpathSync(root)) return undefined;
  rmSync(folder);
  mkdirSync(folder);
  return folder;
}

/**
 * Replaces the packages that the outer npm had unpacked before the swap.
 * @type {(folder: string, installPackages: (folder: string, ...selection: string[]) => void) => void}
 */
export function refillInstallFolder(folder, installPackages) {
  for (const name of MANIFESTS) copyFileSync(join(root, name), join(folder, name));
  // The inner npm was told to include dev packages, and only another --include overrides that.
  installPackages(folder, '--omit=dev', '--include=optional');
  rmSync(join(folder, 'package-lock.json'));
}
