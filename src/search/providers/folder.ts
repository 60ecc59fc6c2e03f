import { basename, relative } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { hasPictureExtension } from '../../image/picture-files.js';
import type { Guess } from '../../ml/learning/classifier.js';
import { labelOf, UNKNOWN } from '../../ml/scenes/verdict.js';
import { messageOf } from '../../system/errors.js';
import { walkFolder } from '../../system/folders.js';
import { safeText } from '../../system/safe-text.js';
import { SearchError } from '../errors.js';
import type { Labeller } from '../scene-worker.js';
import { type Credits, creditsFile, creditsPath } from '../stored/credits.js';
import { LabelCache } from '../stored/label-cache.js';
import type { Finder, Page, ProviderOptions, SearchResult } from './types.js';

/** The `search` command's usual limit. */
const PAGE_SIZE = 20;
/** A page with something on it is handed over after this many new classifications, rather than wait to be full. */
const PATIENCE_FILES = 40;
/** The most work that a kill can waste. Each save writes the whole cache. */
const SAVE_EVERY_FILES = 200;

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
  private readonly newerCredits: string[] = [];

  constructor(
    private readonly options: ProviderOptions,
    private readonly labeller: Labeller | undefined,
    private readonly cache: LabelCache,
    private readonly files: ReadonlySet<string>,
    words: string[],
  ) {
    const labels = labeller ? [...labeller.labels, UNKNOWN].map(wordsOf) : [[]];
    this.candidates = [...files]
      .filter(hasPictureExtension)
      .map((file) => {
        const name = folded(relative(options.endpoint, file));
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
        if (missing.every((word) => label.includes(word))) {
          results.push({ ...(await this.creditsOf(file)), url: file, title: safeText(basename(file)) });
        }
      }
    } finally {
      this.nameNewerCredits();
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
  private async creditsOf(picture: string): Promise<Credits | undefined> {
    if (!this.files.has(creditsPath(picture))) return undefined;
    // The read blocks, and one page can hold a whole folder.
    await nextTurn();
    try {
      return creditsFile(picture).readIfSound();
    } catch (error) {
      this.newerCredits.push(messageOf(error));
      return undefined;
    }
  }

  private nameNewerCredits(): void {
    const [first, ...others] = this.newerCredits.splice(0);
    if (first) this.options.warn(others.length > 0 ? `${first} Other such credits files: ${others.length}.` : first);
  }
}

export function createFinder(_title: string, options: ProviderOptions): Finder {
  const { endpoint: root, warn } = options;
  return {
    async search(query, signal) {
      const { files } = await walkFolder(root, signal).catch((error) => {
        const advice = 'Choose one with `halflight config set search.folder PATH`.';
        throw signal.aborted ? error : new SearchError('setup', `${messageOf(error)} ${advice}`);
      });
      const words = wordsOf(query);
      if (words.length === 0 && query !== '*') return { results: [] };
      const labeller = await options.labeller();
      const cache = await LabelCache.open(root, labeller?.stamp ?? '', files.filter(hasPictureExtension), warn);
      return new FolderSearch(options, labeller, cache, new Set(files), words).page(0, 0, signal);
    },
  };
}
