/** Bounds on what a stranger's server can cost, rather than tuned figures. docs/search.md lists them for users. */
export const LIMITS = {
  /** The most that a search may take, and the longest silence in a download. */
  replyMs: 15_000,
  replyBytes: 10e6,
  pictureMs: 60_000,
  /** The longest `Retry-After` that is waited out. Another service can answer a search, so that waits less. */
  searchWaitMs: 15_000,
  /** Openverse counts thumbnails by the minute. */
  pictureWaitMs: 60_000,
  pictureBytes: 50e6,
  pixels: 100e6,
  redirects: 5,
  downloadsAtOnce: 4,
  bytesPerSecond: Number.POSITIVE_INFINITY,
};

export type Limits = typeof LIMITS;
