import type { Size } from '../../../system/geometry.js';
import type { Pixels } from '../../../system/pixels.js';
import { findPngChunk } from '../../metadata/png-chunks.js';
import { shrink } from '../../operations/scale.js';
import type { Bitmap, Header } from '../../types.js';
import { readPalette } from '../shared/indexed.js';
import * as decoder from '../shared/sharp-decoder.js';
import { composeFrames, readAnimation } from './animation.js';
import { INDEXED } from './writer.js';

export { survey } from './survey.js';
export { save, saveAll } from './writer.js';

const COLOUR_TYPE_OFFSET = 25;

export async function inspect(bytes: Buffer, index = 0): Promise<Header> {
  const header = await decoder.inspect(bytes);
  const frames = readAnimation(bytes)?.frames;
  return frames ? { ...header, index, frames: frames.length, delaysMs: frames.map(({ delayMs }) => delayMs) } : header;
}

export async function loadAll(bytes: Buffer, from = 0): Promise<AsyncIterable<Bitmap> | undefined> {
  const animation = readAnimation(bytes);
  return animation && composeFrames(bytes, animation.frames, from);
}

export async function load(bytes: Buffer, index: number): Promise<Bitmap> {
  for await (const frame of (await loadAll(bytes, index)) ?? []) return frame;
  const bitmap = await decoder.load(bytes, index);
  const palette = bytes[COLOUR_TYPE_OFFSET] === INDEXED ? findPngChunk(bytes, 'PLTE') : undefined;
  return { ...bitmap, palette: palette && readPalette(palette) };
}

export async function loadShrunk(bytes: Buffer, size: Size, index: number, count: number): Promise<Pixels[]> {
  const frames = await loadAll(bytes, index);
  if (!frames) return decoder.loadShrunk(bytes, size, index, count);
  const shrunk: Pixels[] = [];
  for await (const frame of frames) if (shrunk.push(await shrink(frame, size)) === count) break;
  return shrunk;
}
