import type * as z from 'zod';

/** One row of the settings table. Its default is in config/defaults/. */
export interface Setting<Value = unknown> {
  schema: z.ZodType<Value>;
  /** Finishes the sentence "NAME must be …". */
  expected: string;
  description: string;
  /** Never printed or logged. */
  secret?: boolean;
}

export type SettingTable = Record<string, Setting>;
