import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
const lockFile = join(root, '.setup.lock');

/** @type {(path: string) => string[]} */
export function filesUnder(path) {
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** @type {(inputs: string[]) => string} */
function fingerprint(inputs) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

/** @type {() => boolean} */
function lockHolderIsAlive() {
  try {
    const holder = Number(readFileSync(lockFile, 'utf8'));
    // An empty file is a lock whose owner is about to write its id, unless it has stayed empty.
    return holder > 0 ? process.kill(holder, 0) : Date.now() - statSync(lockFile).mtimeMs < 2000;
  } catch {
    return false;
  }
}

/** @type {() => Promise<void>} */
async function takeLock() {
  for (let tries = 0; ; tries++) {
    try {
      return writeFileSync(lockFile, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
    }
    if (!lockHolderIsAlive()) rmSync(lockFile, { force: true });
    else if (tries === 0) console.error(`Waiting for another set-up of this folder (${lockFile})…`);
    await sleep(200);
  }
}

/**
 * Runs a step unless its stamp matches its inputs. The stamp is written last, so an interrupted step runs again.
 * @type {(step: {title: string, inputs: string[], stamp: string, action: () => unknown}) => Promise<void>}
 */
export async function runStep({ title, inputs, stamp, action }) {
  const stampFile = join(root, stamp);
  const wanted = fingerprint(inputs);
  const isDone = () => existsSync(stampFile) && readFileSync(stampFile, 'utf8') === wanted;
  if (isDone()) return;
  await takeLock();
  try {
    if (isDone()) return;
    console.error(`${title}…`);
    rmSync(stampFile, { force: true });
    await action();
    mkdirSync(dirname(stampFile), { recursive: true });
    writeFileSync(stampFile, wanted);
  } finally {
    rmSync(lockFile, { force: true });
  }
}
