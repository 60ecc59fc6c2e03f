import { LRUCache } from 'lru-cache';
import { describeGuesses, type Verdict } from '../../ml/scenes/verdict.js';
import { messageOf } from '../../system/errors.js';
import type { SearchResult } from '../providers/types.js';
import type { Labeller } from '../scene-worker.js';
import type { PictureFetcher, ResultPicture } from './picture-fetcher.js';

/** About 40 previews of the largest usual size, 512x512. */
const MOST_CACHED_BYTES = 32e6;
/** Three pages. It bounds the failures and small thumbnails, which the bytes do not. */
const MOST_CACHED_PICTURES = 60;

/** What there is to show for a result. */
export interface LoadedResult {
  picture?: ResultPicture;
  /** Why there is no picture. */
  problem?: string;
  /** Absent also where there is no model. */
  verdict?: Verdict;
}

/** The pictures and labels of one search's results, each fetched once and kept within a limit. */
export class ResultLoader {
  private readonly cache = new LRUCache<SearchResult, LoadedResult>({
    max: MOST_CACHED_PICTURES,
    maxSize: MOST_CACHED_BYTES,
    sizeCalculation: ({ picture }) => (picture ? picture.preview.data.length + picture.tile.length : 1),
  });
  private readonly loading = new Map<SearchResult, { done: Promise<LoadedResult>; cancel: AbortController }>();
  /** These outlive the pictures, so that a filter can pass a result without fetching it again. Null is a failure. */
  private verdicts = new WeakMap<SearchResult, Verdict | null>();

  constructor(
    readonly fetcher: PictureFetcher,
    private labeller: Promise<Labeller | undefined>,
    private readonly trace?: (line: string) => void,
  ) {}

  /** Forgets the labels, and keeps the pictures. */
  useModel(labeller: Promise<Labeller | undefined>): void {
    this.keepLoading([]);
    this.labeller = labeller;
    this.verdicts = new WeakMap();
  }

  /** Undefined until it has been tried, and null where the result could not be labelled. */
  knownLabel(result: SearchResult): string | null | undefined {
    const verdict = this.verdicts.get(result);
    return verdict ? verdict.label : verdict;
  }

  /** As much as can be shown at once. */
  peek(result: SearchResult): LoadedResult {
    return { ...this.cache.get(result), verdict: this.verdicts.get(result) ?? undefined };
  }

  isReady(result: SearchResult): boolean {
    return this.cache.has(result) && this.verdicts.has(result);
  }

  /** Rejects only when `keepLoading` cancels it. A picture that fails is a result with a problem. */
  load(result: SearchResult): Promise<LoadedResult> {
    if (this.isReady(result)) return Promise.resolve(this.peek(result));
    const running = this.loading.get(result);
    if (running) return running.done;
    const cancel = new AbortController();
    const done = this.fetch(result, cancel.signal).finally(() => {
      if (!cancel.signal.aborted) this.loading.delete(result);
    });
    this.loading.set(result, { done, cancel });
    return done;
  }

  prefetch(results: readonly (SearchResult | undefined)[]): void {
    for (const result of results) if (result) this.load(result).catch(() => {});
  }

  /** Cancels the loading of every result but these. */
  keepLoading(wanted: readonly (SearchResult | undefined)[]): void {
    for (const [result, { cancel }] of this.loading) {
      if (wanted.includes(result)) continue;
      this.loading.delete(result);
      cancel.abort();
    }
  }

  /** Swaps a thumbnail for the full picture. Its tile stays, so the label does not change under the user's eyes. */
  async enlarge(result: SearchResult, side: number, signal: AbortSignal): Promise<void> {
    const preview = await this.fetcher.enlarged(result, side, signal);
    const { picture } = this.peek(result);
    if (picture) this.cache.set(result, { picture: { ...picture, preview, isFull: true } });
  }

  forget(result: SearchResult): void {
    this.cache.delete(result);
    this.verdicts.delete(result);
  }

  private async fetch(result: SearchResult, signal: AbortSignal): Promise<LoadedResult> {
    let loaded: LoadedResult;
    try {
      const picture = this.cache.get(result)?.picture ?? (await this.fetcher.preview(result, signal));
      const verdict = await (await this.labeller)?.classify(picture.tile);
      if (verdict) this.trace?.(`${result.url}: ${describeGuesses(verdict.guesses)}`);
      loaded = { picture, verdict };
    } catch (error) {
      loaded = { problem: messageOf(error) };
    }
    signal.throwIfAborted();
    this.cache.set(result, loaded);
    this.verdicts.set(result, loaded.verdict ?? null);
    return loaded;
  }
}
