import { extname } from 'node:path';
import { messageOf } from '../system/errors.js';
import { replaceFile } from '../system/files.js';
import { safeText } from '../system/safe-text.js';
import { checkOptions } from './checks.js';
import { ImageError, naming } from './errors.js';
import { asBuffer } from './pixels.js';
import { handlers } from './registry.js';
import type { Bitmap, ImageHandler, ImageOptions } from './types.js';

export interface SaveOptions extends ImageOptions {
  /** A handler's name, extension or MIME type. It beats the path's extension. */
  type?: string;
}

interface Writer {
  handler: ImageHandler & Required<Pick<ImageHandler, 'save'>>;
  extension: string;
}

const canSave = (handler: ImageHandler): handler is Writer['handler'] => handler.save !== undefined;

function writableExtensions(): string[] {
  return [...handlers].filter(canSave).map((handler) => handler.extensions[0]);
}

/** The handler that saves as `type`, or else by the extension of `path`. */
export function findWriter(path: string, type?: string): Writer {
  const wanted = (type ?? extname(path)).replace(/^\./, '').toLowerCase();
  const handler = type === undefined ? handlers.findByExtension(wanted) : handlers.find(type);
  if (handler && canSave(handler)) {
    return { handler, extension: handler.extensions.includes(wanted) ? wanted : handler.extensions[0] };
  }
  const unknown = wanted ? `"${wanted}" is not a known format` : 'the name has no extension';
  const reason = handler ? `${handler.name.toUpperCase()} can only be loaded` : unknown;
  throw new ImageError(
    handler ? 'unsupported' : 'unknown-format',
    safeText(`Cannot save ${path}: ${reason}. Use one of ${writableExtensions().join(', ')}.`),
  );
}

export async function encode(bitmap: Bitmap, name: string, { type, ...given }: SaveOptions): Promise<Buffer> {
  const { handler, extension } = findWriter(name, type);
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  const options: ImageOptions = { ...bitmap.options, ...Object.fromEntries(chosen) };
  checkOptions(options, bitmap);
  return asBuffer(await naming('save', name, () => handler.save(bitmap, options, extension)));
}

export async function save(bitmap: Bitmap, path: string, options: SaveOptions): Promise<void> {
  const bytes = await encode(bitmap, path, options);
  await replaceFile(path, bytes).catch((error: unknown) => {
    throw new ImageError('unwritable', safeText(messageOf(error)), { cause: error });
  });
}
