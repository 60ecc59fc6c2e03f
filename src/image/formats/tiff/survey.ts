import { exifFromTiff } from '../../metadata/exif.js';
import { iptcIn } from '../../metadata/photoshop.js';
import {
  directoryOffset,
  isBigEndian,
  LONG,
  PHOTOMETRIC,
  rawValue,
  readPage,
  smallValue,
} from '../../metadata/tiff-directory.js';
import { uprightXmp } from '../../metadata/xmp.js';
import { depthLoss } from '../../saving/losses.js';
import type { Contents } from '../../types.js';
import { survey as surveyWithSharp } from '../shared/survey.js';

export const [XMP, IPTC] = [0x2bc, 0x83bb];
const [BITS, PHOTOSHOP, CMYK] = [0x102, 0x8649, 5];
const UNSAVABLE_TAGS: Partial<Record<number, string>> = {
  330: 'the extra pictures inside it',
  33550: 'its map coordinates',
  34264: 'its map coordinates',
  34735: 'its map coordinates',
  37724: 'its Photoshop layers',
};

export async function survey(tiff: Buffer, index: number): Promise<Contents> {
  if (!directoryOffset(tiff)) {
    const contents = await surveyWithSharp(tiff, index);
    return { ...contents, unsavable: [...contents.unsavable, 'any EXIF data among its BigTIFF tags'] };
  }
  const fields = readPage(tiff, index);
  const iptc = fields.find(({ tag }) => tag === IPTC);
  // The records are bytes, though they are mostly declared as numbers, and so have just been reordered.
  if (iptc?.type === LONG && isBigEndian(tiff)) iptc.value.swap32();
  return {
    exif: exifFromTiff(tiff, index),
    xmp: uprightXmp(rawValue(fields, XMP)),
    iptc: iptcIn(iptc?.value ?? rawValue(fields, PHOTOSHOP)),
    unsavable: [
      ...depthLoss(smallValue(fields, BITS)),
      ...(smallValue(fields, PHOTOMETRIC) === CMYK ? ['its CMYK colours'] : []),
      ...fields.flatMap(({ tag }) => UNSAVABLE_TAGS[tag] ?? []),
    ],
  };
}
