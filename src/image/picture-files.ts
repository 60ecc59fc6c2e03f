/** Which files are pictures, told without loading a decoder. */

import { extname } from 'node:path';
import { BUILT_IN_HANDLERS } from './formats/built-in.js';
import { readSource } from './source.js';
import type { ImageHandler } from './types.js';
import { unsupportedFormatOf } from './unsupported-formats.js';

const HANDLERS_BY_EXTENSION = new Map<string, ImageHandler>(
  BUILT_IN_HANDLERS.flatMap((handler) => handler.extensions.map((extension) => [`.${extension}`, handler])),
);

/** The format that a name or path claims by its extension, in any letter case. */
export const formatNamedBy = (name: string): ImageHandler | undefined =>
  HANDLERS_BY_EXTENSION.get(extname(name).toLowerCase());

export const hasPictureExtension = (name: string): boolean => formatNamedBy(name) !== undefined;

/** A picture, but in a format that cannot be read. */
export async function isUnsupportedPicture(path: string): Promise<boolean> {
  const head = await readSource(path, () => false).catch(() => undefined);
  return head !== undefined && unsupportedFormatOf(head) !== undefined;
}

/** For a file with no extension. Reads only its start; false where it cannot be read. */
export async function startsLikePicture(path: string): Promise<boolean> {
  const head = await readSource(path, () => false).catch(() => undefined);
  return head !== undefined && BUILT_IN_HANDLERS.some((handler) => handler.recognises(head));
}
