import { closeSync, type Dirent, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { BUILT_IN_HANDLERS } from '../image/formats/built-in.js';
import { HEAD_BYTES } from '../image/source.js';
import { causeOf } from '../system/errors.js';
import { displayPath } from '../system/paths.js';

export const MOST_PICTURES = 100_000;
const MOST_SNIFFED = 1000;
const EXTENSIONS = new Set(BUILT_IN_HANDLERS.flatMap(({ extensions }) => extensions.map((own) => `.${own}`)));

const { compare } = new Intl.Collator('en', { numeric: true });

/** The extension counts last, so that `photo.jpg` comes before `photo-2.jpg`. */
function inNaturalOrder(names: string[]): string[] {
  return names
    .map((name) => ({ name, stem: basename(name, extname(name)) }))
    .sort((first, second) => compare(first.stem, second.stem) || compare(first.name, second.name))
    .map(({ name }) => name);
}

/** Undefined for what is missing or out of reach. */
export function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    const status = statSync(path);
    return status.isDirectory() ? 'folder' : status.isFile() ? 'file' : undefined;
  } catch {
    return undefined;
  }
}

function kindOfEntry(folder: string, entry: Dirent): ReturnType<typeof kindOf> {
  if (entry.isFile()) return 'file';
  return entry.isDirectory() ? 'folder' : kindOf(join(folder, entry.name));
}

function startsLikePicture(path: string): boolean {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const buffer = Buffer.alloc(HEAD_BYTES);
    const head = buffer.subarray(0, readSync(file, buffer));
    return BUILT_IN_HANDLERS.some((handler) => handler.recognises(head));
  } catch {
    return false;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/**
 * The folders and pictures in a folder, in natural order. A picture is known by its extension, which keeps large
 * folders quick, or by its content where it has none. Hidden files, `._*` among them, are left out.
 */
export function readFolder(folder: string): { folders: string[]; pictures: string[] } {
  let entries: Dirent[];
  try {
    entries = readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw new Error(`Cannot open ${displayPath(folder)}: ${causeOf(error)}.`, { cause: error });
  }
  const folders: string[] = [];
  const pictures: string[] = [];
  let sniffedCount = 0;
  for (const entry of entries) {
    const { name } = entry;
    const kind = kindOfEntry(folder, entry);
    if (kind === 'folder') folders.push(name);
    if (kind !== 'file' || name.startsWith('.')) continue;
    const extension = extname(name).toLowerCase();
    const isPicture = extension
      ? EXTENSIONS.has(extension)
      : sniffedCount++ < MOST_SNIFFED && startsLikePicture(join(folder, name));
    if (isPicture) pictures.push(name);
  }
  return { folders: folders.sort(compare), pictures: inNaturalOrder(pictures) };
}

const picturesIn = (folder: string): string[] => readFolder(folder).pictures.map((name) => join(folder, name));

/** A file among its neighbours, even if it would not be listed itself or they cannot be. */
function withNeighbours(path: string): string[] {
  try {
    const { pictures } = readFolder(dirname(path));
    const names = pictures.includes(basename(path)) ? pictures : inNaturalOrder([...pictures, basename(path)]);
    return names.map((name) => join(dirname(path), name));
  } catch {
    return [path];
  }
}

/** What to browse for these absolute paths: a folder's pictures, one file's folder, or several as they were given. */
export function listPictures(places: readonly string[]): string[] {
  if (places.length === 1 && kindOf(places[0]) === 'file') return withNeighbours(places[0]);
  if (places.length === 1) return picturesIn(places[0]);
  return places.flatMap((place) => {
    try {
      return kindOf(place) === 'folder' ? picturesIn(place) : place;
    } catch {
      // It gets its message when its turn comes, and the others can still be seen.
      return place;
    }
  });
}
