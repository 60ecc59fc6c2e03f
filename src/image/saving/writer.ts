import { extname } from 'node:path';
import { safeText } from '../../system/safe-text.js';
import { ImageError } from '../errors.js';
import { handlers } from '../registry.js';
import type { ImageHandler } from '../types.js';

export interface FormatWriter {
  handler: ImageHandler & Required<Pick<ImageHandler, 'save'>>;
  extension: string;
}

const canSave = (handler: ImageHandler): handler is FormatWriter['handler'] => handler.save !== undefined;

function writableExtensions(): string[] {
  return [...handlers].filter(canSave).map((handler) => handler.extensions[0]);
}

/** The handler that saves as `type`, or else by the extension of `path`. */
export function findWriter(path: string, type?: string): FormatWriter {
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
