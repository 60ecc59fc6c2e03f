import { readHistory, rememberQuery, withQuery } from '../../search/history.js';
import { messageOf } from '../../system/errors.js';
import { log } from '../../system/log.js';

/** Steps through earlier queries as a shell does, and gives back what was being typed at the end. */
export class QueryHistory {
  private queries = readHistory();
  private place = this.queries.length;
  private draft = '';
  private saved: Promise<void> = Promise.resolve();

  rewind(): void {
    this.place = this.queries.length;
  }

  step(direction: 1 | -1, text: string): string {
    if (this.place === this.queries.length) this.draft = text;
    let place = this.place + direction;
    // The newest query is usually what the field already holds.
    if (this.queries[place] === this.draft && place === this.queries.length - 1) place += direction;
    if (place < 0 || place > this.queries.length) return text;
    this.place = place;
    return this.queries[place] ?? this.draft;
  }

  /** Resolves once it is on disk. A history that cannot be saved is no reason to fail a search. */
  add(query: string): Promise<void> {
    this.queries = withQuery(this.queries, query);
    this.saved = this.saved.then(() => rememberQuery(query)).catch((error) => log('search', messageOf(error)));
    return this.saved;
  }
}
