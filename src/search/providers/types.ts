import type { ClientOptions, HttpClient } from '../net/http-client.js';
import type { Labeller, SceneWorker } from '../scene-worker.js';

/** One hit. Its text is plain and printable, and its addresses are http or https, except in a local folder. */
export interface SearchResult {
  /** The full picture: an address, or a path in a local folder. No two results of a search share one. */
  url: string;
  title: string;
  thumbnailUrl?: string;
  /** Sizes between the thumbnail and the full picture, the widest first. */
  copies?: { url: string; width: number }[];
  pageUrl?: string;
  creator?: string;
  licence?: string;
  licenceUrl?: string;
  /** A finished credit line, the service's or the author's own. */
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

/** What the user has set for one provider. For a folder, `endpoint` is its absolute path. */
export interface ProviderSettings extends Pick<ClientOptions, 'endpoint' | 'contact' | 'allowedRanges'> {
  key?: string;
  /** Whether to leave out what comes from an engine without safe search. */
  isSafeOnly?: boolean;
}

/** How many of the pictures whose labels a search needs have them, from this run or an earlier one. */
export interface IndexProgress {
  done: number;
  total: number;
}

/** What the pane or the command lends to every provider. */
export interface SearchTools extends Pick<ClientOptions, 'trace' | 'onWait'> {
  worker: SceneWorker;
  /** The model in use when a search starts. Without one, a folder is searched by name only. */
  labeller(): Promise<Labeller | undefined>;
  /** Tells the user of something that does not stop the search. */
  warn?(text: string): void;
  /** Follows the indexing of a folder, and is called with nothing whenever that stops. */
  onProgress?(progress: IndexProgress | undefined): void;
}

export type ProviderOptions = ClientOptions & ProviderSettings & SearchTools;

/** The part of a provider that knows its service. */
export interface ResultFinder {
  /** Fetches its pictures within the service's limits. A finder without one gives paths of local files. */
  client?: HttpClient;
  /** Fetches the first page. */
  search(query: string, signal: AbortSignal): Promise<Page>;
  /** Resolves when what a cancelled search had learnt is on disk. */
  settled?(): Promise<void>;
}

/** Each provider's file exports one, as `createFinder`. */
export type CreateFinder = (title: string, options: ProviderOptions) => ResultFinder;
