import type { HttpClient } from './net/http-client.js';

/** One hit. Its text is plain and printable, and its addresses are http or https, except in a local folder. */
export interface SearchResult {
  /** The full picture: an address, or a path in a local folder. No two results of a search share one. */
  url: string;
  title: string;
  thumbnailUrl?: string;
  pageUrl?: string;
  creator?: string;
  licence?: string;
  licenceUrl?: string;
  /** The service's own finished credit line. */
  attribution?: string;
  /** The full picture's size, as the service claims it. */
  width?: number;
  height?: number;
  bytes?: number;
}

export interface Page {
  results: SearchResult[];
  /** How many results can be reached in all, where the service says. */
  total?: number;
  /** How many of this page's entries were no use, such as sound files. They count towards `total`. */
  skipped?: number;
  /** Fetches the following page. Absent on the last. */
  next?: PageFetcher;
}

export type PageFetcher = (signal: AbortSignal) => Promise<Page>;

export interface Provider {
  /** As users know it, such as "Wikimedia Commons". */
  title: string;
  /** What the service's terms require to be shown with its results. */
  notice?: string;
  /** Fetches its pictures within the service's limits. A provider without one gives paths of local files. */
  client?: HttpClient;
  /** Fetches the first page. */
  search(query: string, signal: AbortSignal): Promise<Page>;
}
