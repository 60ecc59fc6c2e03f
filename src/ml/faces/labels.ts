import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import { UsageError } from '../../system/errors.js';
import { OWNER_ONLY, replaceFile } from '../../system/files.js';
import { safeText } from '../../system/safe-text.js';

export const EXPRESSIONS: readonly string[] = ['neutral', 'happy', 'sad', 'surprised', 'angry', 'disgusted'];
export const SLOT_COUNT = 9;
export const MOST_LABEL_LENGTH = 32;

/** The label on each number key; null where there is none. */
export type Slots = (string | null)[];

const VERSION = 1;
const DEFAULT_SLOTS: Slots = Array.from({ length: SLOT_COUNT }, (_, slot) => EXPRESSIONS[slot] ?? null);
const fileSchema = z.object({ version: z.literal(VERSION), slots: z.array(z.string().nullable()).length(SLOT_COUNT) });

/** A label as it is stored, however it was typed. */
export function parseLabel(text: string): string {
  const label = text.trim().replace(/\s+/g, ' ').toLowerCase().normalize();
  if (label === '') throw new UsageError('A label cannot be empty.');
  if (label !== safeText(label)) throw new UsageError('A label cannot hold control characters.');
  if (label.length > MOST_LABEL_LENGTH) throw new UsageError(`A label has at most ${MOST_LABEL_LENGTH} characters.`);
  return label;
}

/**
 * Labels that have samples but no key, as after an import, take the free keys. So a lost or damaged file costs only
 * the order of the keys.
 */
export async function readSlots(path: string, labelsInUse: readonly string[]): Promise<Slots> {
  const slots = await readFile(path, 'utf8')
    .then((text) => fileSchema.parse(JSON.parse(text)).slots.map((label) => label && parseLabel(label)))
    .catch(() => DEFAULT_SLOTS);
  const keyless = labelsInUse.filter((label) => !slots.includes(label));
  return slots.map((label) => label || (keyless.shift() ?? null));
}

export function writeSlots(path: string, slots: Slots): Promise<void> {
  return replaceFile(path, `${JSON.stringify({ version: VERSION, slots })}\n`, { mode: OWNER_ONLY });
}

/** Frees a label's key. Keys 1 to 6 go back to their own expression, unless another key has it. */
export function withoutLabel(slots: Slots, label: string): Slots {
  const others = slots.map((other) => (other === label ? null : other));
  return others.map((other, slot) => other ?? (others.includes(DEFAULT_SLOTS[slot]) ? null : DEFAULT_SLOTS[slot]));
}
