import { uniq } from 'es-toolkit';
import type { Attributes, ImageHandler } from '../types.js';

const METADATA_TITLES = { exif: 'its EXIF data', xmp: 'its XMP data', iptc: 'its IPTC data' } as const;

export const VIDEO_LOSS = "the motion photo's video";

export const depthLoss = (bits: number): string[] => (bits > 8 ? [`its ${bits}-bit depth`] : []);

export const listLosses = (losses: readonly string[]): string => new Intl.ListFormat('en-GB').format(losses);

function frameLosses({ origin }: Attributes, { keeps }: ImageHandler, savesAll: boolean): string[] {
  if (!origin || origin.frames === 1 || origin.isChosen) return [];
  if (!savesAll) return [`all but one of its ${origin.frames} images`];
  return origin.isAnimation && !keeps?.includes('animation') ? ["its frames' timing"] : [];
}

function metadataLosses(held: Attributes, { name, keeps }: ImageHandler): string[] {
  const kinds = (['exif', 'xmp', 'iptc'] as const).filter((kind) => held[kind] && !keeps?.includes(kind));
  const foreignNotes = (held.notes ?? []).filter(({ format }) => format !== name);
  return [...kinds.map((kind) => METADATA_TITLES[kind]), ...foreignNotes.flatMap(({ title }) => title ?? [])];
}

/** What a file written by `handler` will lack, in words that fit after "would lose". What was asked for is no loss. */
export function findLosses(
  held: Attributes,
  handler: ImageHandler,
  { savesAll = false, strip = false }: { savesAll?: boolean; strip?: boolean },
): string[] {
  return uniq([
    ...frameLosses(held, handler, savesAll),
    ...(held.origin?.unsavable ?? []),
    ...(strip ? [] : metadataLosses(held, handler)),
  ]);
}
