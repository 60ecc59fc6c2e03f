import { labelOf } from '../../../ml/scenes/verdict.js';
import { messageOf } from '../../../system/errors.js';
import { describeUnchecked, SearchError } from '../../errors.js';
import type { Labeller } from '../../scene-worker.js';
import type { LabelCache } from '../../stored/label-cache.js';
import type { ProviderOptions } from '../types.js';

/** Each report is a render, which is too dear for every picture. */
const REPORT_EVERY_MS = 250;
/** About the most work that a kill or a power cut can waste. */
const SAVE_EVERY_MS = 2000;
/** Each save writes the whole cache, so a large one is saved less often: saving takes a twentieth of the time at most. */
const WORK_PER_SAVE = 20;

/** Labels the pictures that one search needs, one at a time, and keeps the labels for the searches after it. */
export class Indexer {
  private done: number;
  private reportAtMs = 0;
  private saveAtMs = performance.now() + SAVE_EVERY_MS;
  private readonly problems: string[] = [];
  private namedCount = 0;

  constructor(
    private readonly options: ProviderOptions,
    private readonly labeller: Labeller,
    private readonly cache: LabelCache,
    private readonly files: ReadonlySet<string>,
  ) {
    this.done = [...files].filter((file) => this.hasTried(file)).length;
  }

  hasTried(file: string): boolean {
    return this.cache.get(file) !== undefined;
  }

  labelOf(file: string): string | undefined {
    const guess = this.cache.get(file);
    return guess ? labelOf(guess, this.labeller.threshold) : undefined;
  }

  async add(file: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (performance.now() >= this.reportAtMs) {
      this.reportAtMs = performance.now() + REPORT_EVERY_MS;
      this.options.onProgress?.({ done: this.done, total: this.files.size });
    }
    const decoded = await this.options.worker.decode(file, signal).catch((error) => {
      signal.throwIfAborted();
      this.problems.push(messageOf(error));
    });
    signal.throwIfAborted();
    this.cache.set(file, decoded ? (await this.labeller.classify(decoded.tile)).guesses[0] : null);
    this.done++;
    if (performance.now() >= this.saveAtMs) await this.save();
  }

  /** Call whenever the work stops, for whatever reason. */
  async rest(): Promise<void> {
    this.reportAtMs = 0;
    this.options.onProgress?.(undefined);
    await this.save();
  }

  /** Names the pictures that have failed since the last call. With no `otherResults`, it is a failure if all have. */
  nameFailures(otherResults: number): void {
    const { problems, namedCount } = this;
    if (problems.length === namedCount) return;
    const text = describeUnchecked({ count: problems.length - namedCount, problem: problems[namedCount] });
    if (problems.length === this.files.size && otherResults === 0) throw new SearchError('rejected', text);
    this.namedCount = problems.length;
    this.options.warn?.(text);
  }

  private async save(): Promise<void> {
    const startMs = performance.now();
    await this.cache.save();
    const endMs = performance.now();
    this.saveAtMs = endMs + Math.max(SAVE_EVERY_MS, WORK_PER_SAVE * (endMs - startMs));
  }
}
