import { homedir } from 'node:os';
import { basename, extname, relative, resolve } from 'node:path';
import { attempt } from 'es-toolkit';
import * as z from 'zod';
import { BUILT_IN_HANDLERS } from '../../image/formats/built-in.js';
import type { Guess } from '../../ml/learning/classifier.js';
import { labelOf, UNKNOWN } from '../../ml/scenes/verdict.js';
import { messageOf } from '../../system/errors.js';
import { walkFolder } from '../../system/folders.js';
import { displayPath } from '../../system/paths.js';
import { safeText } from '../../system/safe-text.js';
import { VersionedFile } from '../../system/versioned-file.js';
import { SearchError } from '../errors.js';
import { LabelCache } from '../label-cache.js';
import type { Page, Provider, SearchResult } from '../provider.js';
import type { Labeller, SceneWorker } from '../scene-worker.js';
import { address, text } from './service-api.js';

const PAGE_SIZE = 20;
/** A page with something on it is handed over after this many new classifications, rather than wait to be full. */
const PATIENCE_FILES = 40;
const SAVE_EVERY_FILES = 200;
const MOST_CREDITS_BYTES = 100_000;

const creditsSchema = z.object({
  creator: text,
  licence: text,
  licenceUrl: address,
  attribution: text,
  pageUrl: address,
});

export interface FolderOptions {
  folder: string;
  worker: SceneWorker;
  /** The model in use when a search starts. Without one, only names are searched. */
  labeller(): Promise<Labeller | undefined>;
  onProgress?(done: number, total: number): void;
}

const hasPictureExtension = (path: string): boolean =>
  BUILT_IN_HANDLERS.some(({ extensions }) => extensions.includes(extname(path).slice(1).toLowerCase()));

const folded = (phrase: string): string =>
  phrase
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase();

/** Lower case, without accents or a plural's ending, so that "Cafés" finds "cafe". */
function wordsOf(phrase: string): string[] {
  return (folded(phrase).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map((word) =>
    word.replace(/(?<=...)(?:(?<=[cs]h|x|ss)es|(?<!s)s)$/, ''),
  );
}

/** One search. Files whose names hold every word come first; the others are classified only as far as is asked. */
class FolderSearch {
  private readonly candidates: { file: string; missing: string[] }[];

  constructor(
    private readonly options: FolderOptions,
    private readonly labeller: Labeller | undefined,
    private readonly cache: LabelCache,
    pictures: string[],
    words: string[],
  ) {
    const labels = labeller ? [...labeller.labels, UNKNOWN].map(wordsOf) : [[]];
    this.candidates = pictures
      .map((file) => {
        const name = folded(relative(options.folder, file));
        return { file, missing: words.filter((word) => !name.includes(word)) };
      })
      .filter(({ missing }) => labels.some((label) => missing.every((word) => label.includes(word))))
      .sort((a, b) => Math.sign(a.missing.length) - Math.sign(b.missing.length));
  }

  async page(start: number, earlierCount: number, signal: AbortSignal): Promise<Page> {
    const results: SearchResult[] = [];
    let [index, classifiedCount] = [start, 0];
    try {
      for (; index < this.candidates.length; index++) {
        const { file, missing } = this.candidates[index];
        if (missing.length > 0 && this.cache.get(file) === undefined) {
          if (results.length >= PAGE_SIZE || (results.length > 0 && classifiedCount >= PATIENCE_FILES)) break;
          this.options.onProgress?.(index + 1, this.candidates.length);
          this.cache.set(file, await this.classify(file, signal));
          if (++classifiedCount % SAVE_EVERY_FILES === 0) await this.cache.save();
        }
        const guess = this.cache.get(file);
        const label = guess ? wordsOf(labelOf(guess, this.labeller?.threshold ?? 0)) : [];
        if (missing.every((word) => label.includes(word))) results.push(this.resultOf(file));
      }
    } finally {
      await this.cache.save();
    }
    const total = earlierCount + results.length;
    if (index === this.candidates.length) return { results, total };
    return { results, next: (later) => this.page(index, total, later) };
  }

  private async classify(file: string, signal: AbortSignal): Promise<Guess | null> {
    const decoded = await this.options.worker.decode(file, signal).catch((error) => {
      if (signal.aborted) throw error;
    });
    return decoded && this.labeller ? (await this.labeller.classify(decoded.tile)).guesses[0] : null;
  }

  /** A picture that Halflight saved has its credits beside it. */
  private resultOf(url: string): SearchResult {
    const file = new VersionedFile(`${url}.json`, { version: 1, schema: creditsSchema, mostBytes: MOST_CREDITS_BYTES });
    const [, credits] = attempt(() => file.read());
    return { ...credits, url, title: safeText(basename(url)) };
  }
}

export function folder(options: FolderOptions): Provider {
  const root = resolve(options.folder.replace(/^~(?=$|\/)/, homedir()));
  return {
    title: safeText(displayPath(root)),
    async search(query, signal) {
      const { files } = await walkFolder(root, signal).catch((error) => {
        const advice = 'Choose one with `halflight config set search.folder PATH`.';
        throw signal.aborted ? error : new SearchError('setup', `${messageOf(error)} ${advice}`);
      });
      const words = wordsOf(query);
      if (words.length === 0 && query !== '*') return { results: [] };
      const labeller = await options.labeller();
      const pictures = files.filter((file) => hasPictureExtension(file));
      const cache = await LabelCache.open(root, labeller?.stamp ?? '', pictures);
      return new FolderSearch({ ...options, folder: root }, labeller, cache, pictures, words).page(0, 0, signal);
    },
  };
}
