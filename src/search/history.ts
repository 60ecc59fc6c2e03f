import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { OWNER_ONLY, replaceFile } from '../system/files.js';
import { stateFolder } from '../system/paths.js';
import { tidyQuery } from './text.js';

const VERSION = 1;
const MOST_QUERIES = 100;

const historySchema = z.object({ version: z.literal(VERSION), queries: z.array(z.string()) });
const historyPath = (): string => join(stateFolder(), 'search/history.json');

/** Earlier queries, the oldest first. */
export function readHistory(): string[] {
  try {
    const { queries } = historySchema.parse(JSON.parse(readFileSync(historyPath(), 'utf8')));
    return queries.slice(-MOST_QUERIES).map(tidyQuery);
  } catch {
    return [];
  }
}

export function withQuery(history: readonly string[], query: string): string[] {
  return [...history.filter((earlier) => earlier !== query), query].slice(-MOST_QUERIES);
}

/** Adds to what is on disk, which another copy of the program may have added to. */
export function rememberQuery(query: string): Promise<void> {
  const history = { version: VERSION, queries: withQuery(readHistory(), query) };
  return replaceFile(historyPath(), `${JSON.stringify(history, undefined, 2)}\n`, { mode: OWNER_ONLY });
}
