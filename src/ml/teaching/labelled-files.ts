import { existsSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { chunk, memoize } from 'es-toolkit';
import { ImageError, reasonOf } from '../../image/errors.js';
import { type Skipped, walkFolder } from '../../system/folders.js';
import type { OnProgress } from '../learning/progress.js';
import { LabelError, type LabelRule, parseLabel } from './labels.js';
import { SampleStore } from './sample-store.js';

export interface LabelledFile {
  label: string;
  path: string;
  /** Only of a sample in a store, such as an export. */
  id?: string;
}

/** One file is left out, and the others go on. The message fits after "Skipped FILE: ". */
export class Skip extends Error {}

/** Throws again whatever is not the fault of the one file. */
function reasonToSkip(error: unknown): string {
  if (error instanceof Skip) return error.message;
  if (error instanceof LabelError) return error.reason;
  if (error instanceof ImageError) return reasonOf(error);
  throw error;
}

/** The files under `ROOT/<label>/`, at any depth. The root may also be a sample store. */
export async function listLabelledFiles(
  root: string,
  rule: LabelRule,
): Promise<{ files: LabelledFile[]; skipped: Skipped[] }> {
  const { files: paths, skipped } = await walkFolder(root);
  const store = new SampleStore(root);
  const stored = new Map((existsSync(store.mark.path) ? await store.list() : []).map((each) => [each.path, each]));
  const labels = new Set<string>();
  const labelOf = memoize((name: string) => parseLabel(name, rule, labels));
  const files: LabelledFile[] = [];
  for (const path of paths.filter((each) => each !== store.mark.path)) {
    const [folderName, ...rest] = relative(root, path).split(sep);
    try {
      if (rest.length === 0) throw new Skip("it is not in a label's folder");
      const label = labelOf(stored.get(path)?.label ?? folderName);
      labels.add(label);
      files.push({ label, path, id: stored.get(path)?.id });
    } catch (error) {
      skipped.push({ file: path, reason: reasonToSkip(error) });
    }
  }
  return { files, skipped };
}

/** Makes a sample of each file, in order. A bad picture, or a `Skip`, leaves out only that file. */
export async function readEach<File extends LabelledFile, Sample>(
  files: readonly File[],
  read: (file: File) => Promise<Sample>,
  { onProgress, atOnce = 1 }: { onProgress?: OnProgress; atOnce?: number } = {},
): Promise<{ samples: Sample[]; skipped: Skipped[] }> {
  const samples: Sample[] = [];
  const skipped: Skipped[] = [];
  const batches = chunk(files, atOnce);
  // Progress is shown in whole percents.
  const batchesPerReport = Math.ceil(batches.length / 100);
  for (const [done, batch] of batches.entries()) {
    if (done % batchesPerReport === 0) onProgress?.({ stage: 'Reading pictures', fraction: done / batches.length });
    for (const [index, outcome] of (await Promise.allSettled(batch.map(read))).entries()) {
      if (outcome.status === 'fulfilled') samples.push(outcome.value);
      else skipped.push({ file: batch[index].path, reason: reasonToSkip(outcome.reason) });
    }
  }
  return { samples, skipped };
}
