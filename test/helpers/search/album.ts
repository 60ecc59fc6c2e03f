import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../files.js';
import { paint } from './paintings.js';

/** A new folder with a meadow under each of some names, and a night scene under others. */
export async function albumOf(meadows: string[], nights: string[] = []) {
  const root = scratchFolder();
  for (const [kind, names] of [
    ['meadow', meadows],
    ['night', nights],
  ] as const) {
    const picture = await paint(kind, 1).jpeg().toBuffer();
    for (const name of names) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), picture);
    }
  }
  return root;
}
