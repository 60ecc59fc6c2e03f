/** Optional fields in JSON from strangers. One that is null, empty or of the wrong type counts as absent. */

import * as z from 'zod';
import { oneLine, plainText, webAddress } from '../text.js';

const line = (read: (written: string) => string) =>
  z
    .union([z.string(), z.number()])
    .transform((value) => read(String(value)) || undefined)
    .optional()
    .catch(undefined);

export const text = line(oneLine);
/** Only for a field that its service documents as HTML. */
export const html = line(plainText);
export const address = z
  .string()
  .transform((value) => webAddress(value))
  .optional()
  .catch(undefined);
export const count = z.number().int().nonnegative().optional().catch(undefined);
