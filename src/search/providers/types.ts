import type { ClientOptions, HttpClient } from '../net/http-client.js';
import type { Labeller, SceneWorker } from '../scene-worker.js';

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

/** What the user has set for one provider. For a folder, `endpoint` is its absolute path. */
export interface ProviderSettings extends Pick<ClientOptions, 'endpoint' | 'contact'> {
  key?: string;
}

/** What the pane or the command lends to every provider. */
export interface SearchTools extends Pick<ClientOptions, 'trace'> {
  worker: SceneWorker;
  /** The model in use when a search starts. Without one, a folder is searched by name only. */
  labeller(): Promise<Labeller | undefined>;
  /** Tells the user of something that does not stop the search. */
  warn(text: string): void;
  /** How many of a folder's pictures have been classified. */
  onProgress?(done: number, total: number): void;
}

export type ProviderOptions = ClientOptions & ProviderSettings & SearchTools;

/** The part of a provider that knows its service. */
export interface Finder {
  /** Fetches its pictures within the service's limits. A finder without one gives paths of local files. */
  client?: HttpClient;
  /** Fetches the first page. */
  search(query: string, signal: AbortSignal): Promise<Page>;
}

/** Each provider's file exports one, as `createFinder`. */
export type CreateFinder = (title: string, options: ProviderOptions) => Finder;
