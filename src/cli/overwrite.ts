import { existsSync } from 'node:fs';
import { messageOf, UsageError } from '../system/errors.js';
import { askYesOrNo, canAsk } from '../system/question.js';
import { safeText } from '../system/safe-text.js';

/** A person at a terminal is asked; a script is taken at its word. */
export async function confirmOverwrite(path: string, warning = ''): Promise<void> {
  const question = `${warning} Overwrite ${path}?`.trimStart();
  if (!existsSync(path) || !canAsk() || (await askYesOrNo(question, false))) return;
  throw new Error(`${safeText(path)} was left as it is.`);
}

/** Refuses a name that no picture can be saved under, before any work is done. */
export async function checkPictureName(path: string, type?: string): Promise<void> {
  const { findWriter } = await import('../image/saving/writer.js');
  try {
    findWriter(path, type);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
