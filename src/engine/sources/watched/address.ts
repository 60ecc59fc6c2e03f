import { createHash } from 'node:crypto';
import { chmodSync, mkdirSync, openSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { attempt, memoize } from 'es-toolkit';
import { stateFolder } from '../../../system/paths.js';
import { cameraNamedBy, listCameraSources } from '../cameras/find.js';
import { ADDRESS } from '../request.js';

/** A socket's whole path may have about a hundred bytes. */
const LONGEST_FOLDER = 70;
const MOST_WATCHES = 32;

/** Not in XDG_RUNTIME_DIR, which is removed when the user logs out, and which cron does not name. */
const socketFolder = (): string => join(stateFolder(), 'watch', 'sockets');

/** The descriptor stays open, since a socket's name is needed again to remove it. */
const shortened = memoize((folder: string): string =>
  Buffer.byteLength(folder) > LONGEST_FOLDER ? `/proc/self/fd/${openSync(folder, 'r')}` : folder,
);

const isOurs = (folder: string): boolean => statSync(folder).uid === process.getuid?.();

/** Makes the folder, which only this user may enter. */
export function prepareSocketFolder(): void {
  const folder = socketFolder();
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isOurs(folder)) throw new Error(`${folder} belongs to another user`);
  chmodSync(folder, 0o700);
}

/** One that nothing answers on was left by a watch that was killed. */
export function listSockets(): string[] {
  const folder = socketFolder();
  const [, names] = attempt(() => (isOurs(folder) ? readdirSync(folder) : []));
  return (names ?? []).slice(0, MOST_WATCHES).map((name) => join(shortened(folder), name));
}

/** The same for every spelling of a source. Undefined for `auto` without a camera. The folder must exist. */
export async function socketFor(source: string): Promise<string | undefined> {
  const name = source === 'auto' ? (await listCameraSources()).at(0) : (cameraNamedBy(source) ?? source);
  if (name === undefined) return undefined;
  const isPath = !ADDRESS.test(name) && !/^(ribbon:\d+|demo)$/.test(name);
  const identity = isPath ? (attempt(() => realpathSync(name))[1] ?? resolve(name)) : name;
  return join(shortened(socketFolder()), `${createHash('sha256').update(identity).digest('hex').slice(0, 16)}.sock`);
}
