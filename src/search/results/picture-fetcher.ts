import { readFile } from 'node:fs/promises';
import { causeOf, Failure, messageOf } from '../../system/errors.js';
import { LIMITS } from '../limits.js';
import type { Provider } from '../providers/provider.js';
import type { SearchResult } from '../providers/types.js';
import type { Decoded, SceneWorker } from '../scene-worker.js';

export interface ResultPicture extends Decoded {
  /** False for a thumbnail. */
  isFull: boolean;
}

export interface PictureFile {
  bytes: Uint8Array;
  extension: string;
  /** Why this is only the thumbnail, where it is. */
  shortfall?: string;
}

/** Turns a provider's results into pictures. */
export class PictureFetcher {
  constructor(
    readonly provider: Provider,
    private readonly worker: SceneWorker,
  ) {}

  /** The thumbnail, or else the full picture. */
  async preview(result: SearchResult, signal: AbortSignal): Promise<ResultPicture> {
    const { url, thumbnailUrl = url } = result;
    if (thumbnailUrl !== url) {
      try {
        return {
          ...(await this.worker.decode(await this.provider.fetch(thumbnailUrl, signal), signal)),
          isFull: false,
        };
      } catch (error) {
        if (signal.aborted || this.excess(result)) throw error;
      }
    }
    return { ...(await this.worker.decode(await this.fullSource(result, signal), signal)), isFull: true };
  }

  /** The full picture, shrunk to `side` each way. */
  async enlarged(result: SearchResult, side: number, signal: AbortSignal): Promise<ResultPicture['preview']> {
    return this.worker.enlarge(await this.fullSource(result, signal), side, signal);
  }

  /** The full picture's file, or else the thumbnail's. It is decoded once, to be sure that it is a picture. */
  async file(result: SearchResult, signal: AbortSignal): Promise<PictureFile> {
    try {
      return await this.checked(await this.fullSource(result, signal), signal);
    } catch (error) {
      const { url, thumbnailUrl = url } = result;
      if (signal.aborted || thumbnailUrl === url) throw error;
      const thumbnail = await this.provider
        .fetch(thumbnailUrl, signal)
        .then((source) => this.checked(source, signal))
        .catch(() => Promise.reject(error));
      return { ...thumbnail, shortfall: messageOf(error) };
    }
  }

  private async checked(source: string | Uint8Array, signal: AbortSignal): Promise<PictureFile> {
    const { extension } = await this.worker.decode(source, signal);
    if (typeof source !== 'string') return { bytes: source, extension };
    const bytes = await readFile(source).catch((error) => {
      throw new Failure(`Cannot read ${source}`, causeOf(error));
    });
    return { bytes, extension };
  }

  private async fullSource(result: SearchResult, signal: AbortSignal): Promise<string | Uint8Array> {
    const excess = this.excess(result);
    if (excess) throw new Error(`The full picture is over the limit of ${excess}.`);
    return this.provider.fetch(result.url, signal);
  }

  /** The limit that the service's own figures break, which saves starting the download. */
  private excess({ width = 0, height = 0, bytes = 0 }: SearchResult): string | undefined {
    if (bytes > LIMITS.pictureBytes) return `${LIMITS.pictureBytes / 1e6} MB`;
    return width * height > LIMITS.pixels ? `${LIMITS.pixels / 1e6} million pixels` : undefined;
  }
}
