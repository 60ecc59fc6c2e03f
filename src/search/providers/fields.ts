/** Optional fields in JSON from strangers. One that is null, empty or of the wrong type counts as absent. */

import * as z from 'zod';
import { plainText, webAddress } from '../text.js';

export const text = z
  .union([z.string(), z.number()])
  .transform((value) => plainText(String(value)) || undefined)
  .optional()
  .catch(undefined);
export const address = z
  .string()
  .transform((value) => webAddress(value))
  .optional()
  .catch(undefined);
export const count = z.number().int().nonnegative().optional().catch(undefined);
