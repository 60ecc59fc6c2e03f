import { asBuffer } from '../pixels.js';
import {
  directoryOffset,
  type Field,
  isBigEndian,
  nextLinkOffset,
  rawValue,
  readPage,
  SHORT,
  withDirectory,
  writeDirectory,
} from './tiff-directory.js';

const ORIENTATION = 0x112;
const THUMBNAIL_START = 0x201;
const THUMBNAIL_LENGTH = 0x202;
// Description, make, model, software, date, artist, copyright, and the EXIF and GPS directories.
const DESCRIPTIVE_TAGS = [0x10e, 0x10f, 0x110, 0x131, 0x132, 0x13b, 0x8298, 0x8769, 0x8825];

const isDescriptive = ({ tag }: Field): boolean => DESCRIPTIVE_TAGS.includes(tag);

function wipeThumbnail(exif: Buffer): void {
  const fields = readPage(exif, 1);
  const [start, length] = [THUMBNAIL_START, THUMBNAIL_LENGTH].map((tag) => {
    const value = rawValue(fields, tag);
    return value?.length === 4 ? value.readUInt32LE() : 0;
  });
  if (start && start + length <= exif.length) exif.fill(0, start, start + length);
  const link = nextLinkOffset(exif, directoryOffset(exif));
  if (link + 4 <= exif.length) exif.fill(0, link, link + 4);
}

/**
 * EXIF data to go with pixels that have been turned upright. The thumbnail goes too: after an edit it would show the
 * old picture. Bytes are patched where they lie, because makers' notes hold offsets that no one else can update.
 */
export function uprightExif(block: Buffer | undefined): Buffer | undefined {
  if (!block) return undefined;
  const exif = Buffer.from(block.subarray(block.toString('latin1', 0, 4) === 'Exif' ? 6 : 0));
  if (!/^(II|MM)/.test(exif.toString('latin1', 0, 2)) || !directoryOffset(exif)) return undefined;
  const at = readPage(exif).find(({ tag, type }) => tag === ORIENTATION && type === SHORT)?.at;
  if (at !== undefined) exif.set(isBigEndian(exif) ? [0, 1] : [1, 0], at + 8);
  wipeThumbnail(exif);
  return exif;
}

/** A TIFF file keeps its EXIF data among its own tags, where libvips does not look. */
export function exifFromTiff(tiff: Buffer, index: number): Buffer | undefined {
  const fields = readPage(tiff, index).filter(isDescriptive);
  const header = Buffer.from('II*\0\x08\0\0\0', 'latin1');
  return fields.length > 0 ? Buffer.concat([header, writeDirectory(fields, header.length)]) : undefined;
}

export function tiffWithExif(tiff: Buffer, exif: Uint8Array): Buffer {
  const own = readPage(tiff).filter((field) => !isDescriptive(field));
  return withDirectory(tiff, [...own, ...readPage(asBuffer(exif)).filter(isDescriptive)]);
}
