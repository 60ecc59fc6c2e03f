import { maxBy } from 'es-toolkit';
import { exifFromTiff, isDescriptive } from '../../metadata/exif.js';
import { iptcIn, lastingResources } from '../../metadata/photoshop.js';
import {
  directoryOffset,
  type Field,
  isBigEndian,
  LONG,
  PHOTOMETRIC,
  rawValue,
  readPage,
  smallValue,
} from '../../metadata/tiff-directory.js';
import { uprightXmp } from '../../metadata/xmp.js';
import { depthLoss } from '../../saving/losses.js';
import type { Contents, Note } from '../../types.js';
import { survey as surveyWithSharp } from '../shared/survey.js';

export const [XMP, IPTC, PHOTOSHOP] = [0x2bc, 0x83bb, 0x8649];
export const TEXT = 2;
const [BITS, CMYK, FIRST_PRIVATE_TAG] = [0x102, 5, 0x8000];
const UNSAVABLE_TAGS: Partial<Record<number, string>> = {
  330: 'the extra pictures inside it',
  33550: 'its map coordinates',
  34264: 'its map coordinates',
  34735: 'its map coordinates',
  37724: 'its Photoshop layers',
};

/** Named by their tags. A program's own tag is safe to carry if it is text, which can point nowhere in the file. */
function notesIn(fields: Field[]): Note[] {
  const resources = Buffer.concat(lastingResources(rawValue(fields, PHOTOSHOP) ?? Buffer.of()));
  const texts = fields.filter(
    (field) => field.tag >= FIRST_PRIVATE_TAG && field.type === TEXT && !isDescriptive(field) && field.tag !== IPTC,
  );
  const kept = resources.length > 0 ? [...texts, { tag: PHOTOSHOP, value: resources }] : texts;
  return kept.map(({ tag, value }) => ({ format: 'tiff', id: String(tag), body: value }));
}

export async function survey(tiff: Buffer, index: number): Promise<Contents> {
  if (!directoryOffset(tiff)) {
    const contents = await surveyWithSharp(tiff, index);
    return { ...contents, unsavable: [...contents.unsavable, 'any EXIF data among its BigTIFF tags'] };
  }
  const fields = readPage(tiff, index);
  const iptc = fields.find(({ tag }) => tag === IPTC);
  // The records are bytes, though they are mostly declared as numbers, and so have just been reordered.
  if (iptc?.type === LONG && isBigEndian(tiff)) iptc.value.swap32();
  // ImageMagick 6 cuts the tag short, and leaves the whole among Photoshop's resources.
  const copies = [iptc?.value, rawValue(fields, PHOTOSHOP)].flatMap((block) => iptcIn(block) ?? []);
  return {
    exif: exifFromTiff(tiff, index),
    xmp: uprightXmp(rawValue(fields, XMP)),
    iptc: maxBy(copies, ({ length }) => length),
    notes: notesIn(fields),
    unsavable: [
      ...depthLoss(smallValue(fields, BITS)),
      ...(smallValue(fields, PHOTOMETRIC) === CMYK ? ['its CMYK colours'] : []),
      ...fields.flatMap(({ tag }) => UNSAVABLE_TAGS[tag] ?? []),
    ],
  };
}
