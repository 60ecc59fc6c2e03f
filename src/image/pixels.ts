import type { Size } from '../system/geometry.js';
import type { Pixels } from '../system/pixels.js';
import type { Rgb } from './types.js';

export const BLACK: Rgb = { r: 0, g: 0, b: 0 };
export const WHITE: Rgb = { r: 255, g: 255, b: 255 };

/** A colour as the number 0xRRGGBB. */
export const pack = ({ r, g, b }: Rgb): number => (r << 16) | (g << 8) | b;

export const unpack = (key: number): Rgb => ({ r: (key >> 16) & 255, g: (key >> 8) & 255, b: key & 255 });

export const packedAt = (data: Uint8Array, at: number): number => (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];

export function writePacked(data: Uint8Array, at: number, key: number): void {
  data[at] = key >> 16;
  data[at + 1] = key >> 8;
  data[at + 2] = key;
}

/** Brightness by the Rec. 601 weights. */
export function lumaAt(data: Uint8Array, at: number): number {
  return Math.round(0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2]);
}

export function blankPixels({ width, height }: Size, channels: 3 | 4): Pixels {
  return { width, height, channels, data: Buffer.alloc(width * height * channels) };
}

/** The same memory as a Buffer. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
