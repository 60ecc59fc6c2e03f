import { realpath } from 'node:fs/promises';
import { kindOf } from '../system/folders.js';
import { displayPath } from '../system/paths.js';

/** What saving `source` as `path` would replace. Throws for a folder. */
export async function whatSavingReplaces(source: string, path: string): Promise<'nothing' | 'source' | 'another'> {
  if ((await kindOf(path)) === 'folder') throw new Error(`${displayPath(path)} is a folder. Add a name for the file.`);
  const [from, to] = await Promise.all([source, path].map((name) => realpath(name).catch(() => undefined)));
  if (to === undefined) return 'nothing';
  return from === to ? 'source' : 'another';
}
