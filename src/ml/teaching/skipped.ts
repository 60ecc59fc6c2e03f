import type { Skipped } from '../../system/folders.js';

export const describeSkipped = ({ file, reason }: Skipped): string => `${file}: ${reason}.`;

/** A pane's message after training: `news`, and a warning if files were left out. */
export function withSkipped(news: string, skipped: readonly Skipped[]): [text: string, tone: 'success' | 'warning'] {
  if (skipped.length === 0) return [news, 'success'];
  // The reason comes first, since the status line may have no room for the path.
  return [`${news} Skipped ${skipped.length}: ${skipped[0].reason} (${skipped[0].file}).`, 'warning'];
}
