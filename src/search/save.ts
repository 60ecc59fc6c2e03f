import { rm } from 'node:fs/promises';
import { replaceFile, saveNewFile, sweepTemporaryFiles } from '../system/files.js';
import { capturesFolder } from '../system/paths.js';
import { safeJson } from '../system/safe-text.js';
import type { Pictures } from './pictures.js';
import type { SearchResult } from './provider.js';

const CREDITS_VERSION = 1;
const MOST_STEM_CHARACTERS = 48;

export interface Saved {
  path: string;
  /** Why only the thumbnail was saved, where it was. */
  shortfall?: string;
}

/** Letters, digits and dashes only, so that a title can neither leave the folder nor choose an extension. */
export function fileStem(title: string): string {
  const words = title
    .toLowerCase()
    .replace(/\.(jpe?g|png|gif|webp|tiff?)$/, '')
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? ['picture'];
  return [...words.join('-')].slice(0, MOST_STEM_CHARACTERS).join('').replace(/-$/, '');
}

/** Saves a result's picture as it was served, with its credits beside it in `<picture>.json`. */
export async function savePicture(
  pictures: Pictures,
  result: SearchResult,
  query: string,
  signal: AbortSignal,
): Promise<Saved> {
  const { bytes, extension, shortfall } = await pictures.file(result, signal);
  const { title, creator, licence, licenceUrl, attribution, pageUrl, url } = result;
  const { title: provider, notice } = pictures.provider;
  const credits = {
    version: CREDITS_VERSION,
    ...{ title, creator, licence, licenceUrl, attribution, pageUrl, url, provider, notice, query },
    isThumbnail: shortfall !== undefined,
    savedAt: new Date().toISOString(),
  };
  const path = await saveNewFile(capturesFolder(), fileStem(title), extension, bytes);
  await replaceFile(`${path}.json`, `${safeJson(credits)}\n`).catch(async (error) => {
    // A picture whose credits are lost cannot be shared under its licence.
    await rm(path, { force: true });
    throw error;
  });
  await sweepTemporaryFiles(capturesFolder());
  return { path, shortfall };
}
