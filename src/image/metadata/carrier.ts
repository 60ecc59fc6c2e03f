import sharp, { type Sharp } from 'sharp';
import type { Pixels } from '../../system/pixels.js';
import { fromSharp, toSharp } from '../sharp.js';
import type { Attributes } from '../types.js';
import { withPngMetadata } from './png-chunks.js';

/** sharp takes neither a profile nor EXIF data from memory, except inside a file. An uncompressed PNG carries them. */
async function carry(pixels: Pixels, attributes: Attributes, density?: number): Promise<Sharp> {
  const png = await toSharp(pixels).png({ compressionLevel: 0 }).toBuffer();
  return sharp(withPngMetadata(png, attributes, density), { limitInputPixels: false, failOn: 'error' });
}

/** A pipeline that saves `pixels` unchanged, with the profile and EXIF data of `attributes`. */
export async function withMetadata(pixels: Pixels, { exif, iccProfile }: Attributes, density?: number): Promise<Sharp> {
  if (!exif && !iccProfile && !density) return toSharp(pixels);
  const pipeline = await carry(pixels, { exif, iccProfile }, density);
  if (iccProfile) pipeline.keepIccProfile();
  // JPEG's density travels in its EXIF data.
  return exif || density ? pipeline.keepExif() : pipeline;
}

export async function toSrgb(pixels: Pixels, iccProfile: Uint8Array | undefined): Promise<Pixels> {
  return iccProfile ? fromSharp(await carry(pixels, { iccProfile })) : pixels;
}

/** Grey and CMYK profiles cannot describe RGB pixels, so those are applied on loading and not kept. */
export function rgbProfile(profile: Buffer | undefined): Buffer | undefined {
  return profile?.toString('latin1', 16, 20) === 'RGB ' ? profile : undefined;
}
