import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf } from '../../system/errors.js';
import { displayPath } from '../../system/paths.js';

export const MOST_FILES = 50_000;

export interface FoundFile {
  /** From the folder that was listed. */
  relativePath: string;
  bytes: number;
  modifiedMs: number;
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** The files in a folder and under it, in order of name. Hidden ones are left out, and each folder is entered once. */
export async function listFiles(root: string, signal?: AbortSignal): Promise<FoundFile[]> {
  const files: FoundFile[] = [];
  const entered = new Set<string>();

  async function visit(relativePath: string): Promise<void> {
    signal?.throwIfAborted();
    const status = await stat(join(root, relativePath));
    if (relativePath && !status.isDirectory()) {
      if (status.isFile()) files.push({ relativePath, bytes: status.size, modifiedMs: status.mtimeMs });
      return;
    }
    const identity = `${status.dev}:${status.ino}`;
    if (entered.has(identity)) return;
    entered.add(identity);
    for (const name of (await readdir(join(root, relativePath))).sort(byName)) {
      // A broken link or a private subfolder should not hide everything else.
      if (!name.startsWith('.') && files.length <= MOST_FILES) await visit(join(relativePath, name)).catch(() => {});
    }
  }

  await visit('').catch((error) => {
    throw new Error(`Cannot read the folder ${displayPath(root)}: ${causeOf(error)}.`, { cause: error });
  });
  signal?.throwIfAborted();
  if (files.length > MOST_FILES)
    throw new Error(`${displayPath(root)} has over ${MOST_FILES} files. Choose a smaller folder.`);
  return files;
}
