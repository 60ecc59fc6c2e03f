import sharp, { type Sharp } from 'sharp';
import type { Pixels } from '../../system/pixels.js';
import { asBuffer, mapBands } from '../pixels.js';
import { fromSharp, toSharp } from '../sharp.js';
import type { Attributes } from '../types.js';
import { metadataChunks, withPngChunks } from './png-chunks.js';

/** sharp takes neither a profile nor EXIF data from memory, except inside a file. An uncompressed PNG carries them. */
async function carry(pixels: Pixels, attributes: Attributes, density?: number): Promise<Sharp> {
  const png = await toSharp(pixels).png({ compressionLevel: 0 }).toBuffer();
  const pieces = withPngChunks(png, metadataChunks(attributes, density));
  return sharp(Buffer.concat(pieces), { limitInputPixels: false, failOn: 'error' });
}

/** A pipeline that saves `pixels` unchanged with their metadata, for a format that we cannot add it to afterwards. */
export async function withMetadata(
  pixels: Pixels,
  { exif, xmp, iccProfile }: Attributes,
  density?: number,
): Promise<Sharp> {
  const pipeline = exif || iccProfile || density ? await carry(pixels, { exif, iccProfile }, density) : toSharp(pixels);
  if (iccProfile) pipeline.keepIccProfile();
  if (xmp?.length) pipeline.withXmp(asBuffer(xmp).toString());
  // The density travels in the EXIF data.
  return exif || density ? pipeline.keepExif() : pipeline;
}

export async function toSrgb(pixels: Pixels, iccProfile: Uint8Array | undefined): Promise<Pixels> {
  if (!iccProfile) return pixels;
  return mapBands(pixels, async (band) => (await fromSharp(await carry(band, { iccProfile }))).data);
}

/** Grey and CMYK profiles cannot describe RGB pixels, so those are applied on loading and not kept. */
export function rgbProfile(profile: Buffer | undefined): Buffer | undefined {
  return profile?.toString('latin1', 16, 20) === 'RGB ' ? profile : undefined;
}
