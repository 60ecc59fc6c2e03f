import { describeCountdown, type Wait } from '../search/errors.js';
import type { IndexProgress } from '../search/providers/types.js';
import { safeText } from '../system/safe-text.js';
import { remark, showProgress } from './output.js';

/** A log gets a line this often. */
const LOG_EVERY_MS = 2000;

/** What a search is waiting for, on stderr. A terminal gets one line that rewrites itself. */
export class SearchProgress {
  /** The last report of an indexing that has not ended. */
  indexing?: IndexProgress;
  private isWaiting = false;
  private logAtMs = 0;

  readonly onWait = (wait: Wait | undefined): void => {
    showProgress(wait ? safeText(describeCountdown(wait)) : '');
    if (wait && !this.isWaiting && !process.stderr.isTTY) remark(describeCountdown(wait));
    this.isWaiting = wait !== undefined;
  };

  readonly onProgress = (indexing: IndexProgress | undefined): void => {
    this.indexing = indexing;
    const text = indexing ? `Indexing: ${indexing.done} of ${indexing.total} pictures…` : '';
    showProgress(text);
    if (!text || process.stderr.isTTY || performance.now() < this.logAtMs) return;
    this.logAtMs = performance.now() + LOG_EVERY_MS;
    remark(text);
  };

  describeInterruption(): string {
    if (!this.indexing) return 'Interrupted.';
    return `Interrupted at ${this.indexing.done} of ${this.indexing.total} pictures. The next search takes up the indexing there.`;
  }
}
