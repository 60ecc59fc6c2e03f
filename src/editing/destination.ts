import { kindOf } from '../system/folders.js';
import { displayPath } from '../system/paths.js';

/** Whether saving as `path` would replace a file. Throws for a folder. */
export async function isTaken(path: string): Promise<boolean> {
  const kind = await kindOf(path);
  if (kind === 'folder') throw new Error(`${displayPath(path)} is a folder. Add a name for the file.`);
  return kind === 'file';
}
