import { join, sep } from 'node:path';
import { messageOf } from '../../system/errors.js';
import { displayPath } from '../../system/paths.js';
import { decodeScene } from '../../vision/scenes/decode.js';
import { listFiles } from '../../vision/scenes/files.js';
import { fingerprint } from '../teaching/sample-store.js';
import type { SceneExample } from './examples.js';
import { UNKNOWN } from './verdict.js';

/** Tiles and features take about 75 kB a picture. */
const MOST_EXAMPLES = 8000;
const DECODES_AT_ONCE = 4;

export interface Gathered {
  examples: SceneExample[];
  /** A sentence for each file that was left out. */
  skipped: string[];
}

/** A picture that appears twice is one group, so that it is never both learnt from and scored. */
export async function decodeExamples(
  files: readonly { label: string; path: string }[],
  onProgress: (fraction: number) => void = () => {},
): Promise<Gathered> {
  if (files.length > MOST_EXAMPLES)
    throw new Error(`Training takes at most ${MOST_EXAMPLES} pictures, not ${files.length}.`);
  const gathered: Gathered = { examples: [], skipped: [] };
  for (let first = 0; first < files.length; first += DECODES_AT_ONCE) {
    onProgress(first / files.length);
    const batch = files.slice(first, first + DECODES_AT_ONCE);
    for (const [index, outcome] of (await Promise.allSettled(batch.map(({ path }) => decodeScene(path)))).entries()) {
      if (outcome.status === 'rejected') {
        gathered.skipped.push(messageOf(outcome.reason));
      } else {
        const { tile } = outcome.value;
        gathered.examples.push({ label: batch[index].label, group: fingerprint(tile), tile });
      }
    }
  }
  return gathered;
}

/** Reads `FOLDER/<label>/*`. Labels are named as their folders are; those that differ only in letter case are one. */
export async function readLabelledFolder(folder: string, onProgress?: (fraction: number) => void): Promise<Gathered> {
  const spellings = new Map<string, string>();
  const files: { label: string; path: string }[] = [];
  const strays: string[] = [];
  for (const { relativePath } of await listFiles(folder)) {
    const [name, ...rest] = relativePath.split(sep);
    const path = join(folder, relativePath);
    const key = name.normalize().toLowerCase();
    if (rest.length === 0) strays.push(`${path} is not in a label's folder.`);
    else if (key === UNKNOWN.toLowerCase())
      strays.push(`${path} is under "${name}", which is the answer for no label.`);
    else if (name !== '__MACOSX') {
      if (!spellings.has(key)) spellings.set(key, name.normalize());
      files.push({ label: spellings.get(key) ?? name, path });
    }
  }
  const { examples, skipped } = await decodeExamples(files, onProgress);
  if (examples.length === 0) {
    const layout = 'Put them in one subfolder for each label, such as kitchen/1.jpg.';
    throw new Error(`${displayPath(folder)} has no labelled pictures. ${layout} ${skipped[0] ?? ''}`.trim());
  }
  return { examples, skipped: [...strays, ...skipped] };
}
