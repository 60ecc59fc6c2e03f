import { createHash } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import * as z from 'zod';
import { causeOf, errorCode } from '../../system/errors.js';
import { OWNER_ONLY, replaceFile, type SaveOptions } from '../../system/files.js';
import { displayPath } from '../../system/paths.js';

const FORMAT = 'halflight-model';
const VERSION = 1;
const MOST_MODEL_BYTES = 256_000_000;

/** The message names the file and the fault; the caller knows the remedy. */
export class ModelFileError extends Error {
  constructor(
    readonly fault: 'missing' | 'unreadable' | 'damaged' | 'newer',
    path: string,
    detail: string,
  ) {
    super(`The model ${displayPath(path)} ${detail}.`);
  }
}

/** Reads back a Float32Array that `saveModelFile` wrote: little-endian, in base64. */
export const floats = z
  .string()
  .transform((text) => Buffer.from(text, 'base64'))
  .refine((bytes) => bytes.length % 4 === 0)
  .transform((bytes): Float32Array => new Float32Array(new Uint8Array(bytes).buffer))
  .refine((values) => values.every(Number.isFinite));

const envelopeSchema = z.looseObject({ format: z.literal(FORMAT), version: z.int().positive() });

function withEncodedFloats(_key: string, value: unknown): unknown {
  if (!(value instanceof Float32Array)) return value;
  return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
}

const checksumOf = (json: string): string => createHash('sha256').update(json).digest('hex');

/** Saves any JSON that may also hold Float32Arrays. A failure or a kill leaves the earlier file. */
export async function saveModelFile(
  path: string,
  model: object,
  options: SaveOptions = { mode: OWNER_ONLY },
): Promise<void> {
  const json = JSON.stringify(model, withEncodedFloats);
  const header = `"format":"${FORMAT}","version":${VERSION},"sha256":"${checksumOf(json)}"`;
  await replaceFile(path, `{${header},"model":${json}}\n`, options);
}

async function readText(path: string): Promise<string> {
  try {
    if ((await stat(path)).size > MOST_MODEL_BYTES) throw new Error('it is too large');
    return await readFile(path, 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') throw new ModelFileError('missing', path, 'is missing');
    throw new ModelFileError('unreadable', path, `cannot be read: ${causeOf(error)}`);
  }
}

/** Throws a `ModelFileError` unless the file is whole and its model fits `schema`. */
export async function loadModelFile<Model>(path: string, schema: z.ZodType<Model>): Promise<Model> {
  const text = await readText(path);
  const damaged = (why: string): Error => new ModelFileError('damaged', path, `is damaged: ${why}`);
  let envelope: z.output<typeof envelopeSchema>;
  try {
    envelope = envelopeSchema.parse(JSON.parse(text));
  } catch {
    throw damaged('it is cut short, or is not a model');
  }
  if (envelope.version > VERSION) throw new ModelFileError('newer', path, 'was made by a newer Halflight');
  if (envelope.sha256 !== checksumOf(JSON.stringify(envelope.model ?? null))) throw damaged('its checksum is wrong');
  const model = schema.safeParse(envelope.model);
  if (!model.success) throw damaged('it does not hold this kind of model');
  return model.data;
}
