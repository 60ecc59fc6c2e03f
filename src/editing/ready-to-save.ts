import type { Image } from '../image/image.js';
import { findWriter, type SaveOptions } from '../image/save.js';

/** The picture as it should be saved to look the same: in sRGB where the format has no place for its profile. */
export async function readyToSave(image: Image, path: string, { type }: SaveOptions = {}): Promise<Image> {
  return image.iccProfile && !findWriter(path, type).handler.keepsProfile ? image.toSrgb() : image;
}
