import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import * as z from 'zod';
import type { Guess } from '../ml/learning/classifier.js';
import { fingerprint } from '../ml/teaching/sample-store.js';
import { OWNER_ONLY, replaceFile } from '../system/files.js';
import { stateFolder } from '../system/paths.js';

const VERSION = 1;
const MOST_CACHES = 16;

const cacheSchema = z.object({
  version: z.literal(VERSION),
  guesses: z.array(z.tuple([z.string(), z.object({ label: z.string(), confidence: z.number() })])),
});

const cachesFolder = (): string => join(stateFolder(), 'search/labels');

/** A file's key changes when the file does. */
async function keyOf(folder: string, file: string): Promise<string> {
  const status = await stat(file).catch(() => undefined);
  return `${status?.size} ${status?.mtimeMs} ${relative(folder, file)}`;
}

async function dropOldest(): Promise<void> {
  const paths = (await readdir(cachesFolder())).map((name) => join(cachesFolder(), name));
  const dated = await Promise.all(paths.map(async (path) => ({ path, ms: (await stat(path)).mtimeMs })));
  for (const { path } of dated.sort((a, b) => b.ms - a.ms).slice(MOST_CACHES)) await rm(path, { force: true });
}

/** What one model made of the files in one folder. It can always be made again, so no fault with it is an error. */
export class LabelCache {
  private isChanged = false;

  private constructor(
    private readonly path: string,
    private readonly keys: ReadonlyMap<string, string>,
    private readonly guesses: Map<string | undefined, Guess | null>,
  ) {}

  /** Forgets files that are no longer among `files`, or have changed. */
  static async open(folder: string, modelStamp: string, files: readonly string[]): Promise<LabelCache> {
    const path = join(cachesFolder(), `${fingerprint(`${folder}\n${modelStamp}`)}.json`);
    const stored = await readFile(path, 'utf8')
      .then((text) => cacheSchema.parse(JSON.parse(text)).guesses)
      .catch(() => []);
    const keys = new Map<string, string>();
    for (const file of files) keys.set(file, await keyOf(folder, file));
    const current = new Set(keys.values());
    return new LabelCache(path, keys, new Map(stored.filter(([key]) => current.has(key))));
  }

  /** Null marks a file that could not be read. That is not stored, so the next search tries it again. */
  get(file: string): Guess | null | undefined {
    return this.guesses.get(this.keys.get(file));
  }

  set(file: string, guess: Guess | null): void {
    this.guesses.set(this.keys.get(file), guess);
    this.isChanged ||= guess !== null;
  }

  async save(): Promise<void> {
    if (!this.isChanged) return;
    this.isChanged = false;
    const guesses = [...this.guesses].filter(([, guess]) => guess);
    await replaceFile(this.path, JSON.stringify({ version: VERSION, guesses }), { mode: OWNER_ONLY })
      .then(dropOldest)
      .catch(() => {});
  }
}
