import type { Exhibit, Gallery } from './gallery.js';
import type { SearchResult } from './provider.js';
import { ResultWindow } from './result-window.js';

const FETCH_AHEAD = 4;

export interface Listed extends Exhibit {
  /** From 1. */
  rank: number;
  result: SearchResult;
}

/** The first `limit` results in order, each with its picture and label. A page that fails throws when it is reached. */
export async function* listResults(gallery: Gallery, query: string, limit: number): AsyncGenerator<Listed> {
  const window = new ResultWindow((signal) => gallery.pictures.provider.search(query, signal));
  try {
    for (let index = 0; index < limit; index++) {
      const result = await window.at(index);
      if (!result) return;
      const length = Math.min(FETCH_AHEAD, limit - index);
      gallery.prefetch(Array.from({ length }, (_, offset) => window.peek(index + offset)));
      yield { rank: index + 1, result, ...(await gallery.load(result)) };
    }
  } finally {
    gallery.keepLoading([]);
  }
}
