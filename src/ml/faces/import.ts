import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ImageError } from '../../image/index.js';
import { causeOf, messageOf } from '../../system/errors.js';
import { type Finder, faceOfCrop, findFaces } from '../../vision/faces/finder.js';
import { cutHead, decodeHead, encodeHead, HEAD_EXTENSION } from '../../vision/faces/head.js';
import { withMats } from '../../vision/mats.js';
import { type NewSample, SampleStore, type StoredSample, VERSION_FILE } from '../teaching/sample-store.js';
import { parseLabel } from './labels.js';
import { withPicture } from './stills.js';

export interface ImportOptions {
  finder: Finder;
  /** Each picture is already one face. */
  isCropped: boolean;
  onProgress?(done: number, total: number): void;
}

export interface ImportResult {
  imported: StoredSample[];
  skipped: { file: string; reason: string }[];
  /** How many of the skipped were stored already. */
  duplicates: number;
}

/** One file is left out; the import goes on. */
class Skip extends Error {}

const isSystemName = (name: string): boolean => name.startsWith('.') || /^(__MACOSX|@eaDir|Thumbs\.db)$/.test(name);

async function entriesOf(folder: string): Promise<{ name: string; path: string }[]> {
  return (await readdir(folder)).sort().map((name) => ({ name, path: join(folder, name) }));
}

async function listLabelled(
  root: string,
  skipped: ImportResult['skipped'],
): Promise<{ label: string; path: string }[]> {
  const files: { label: string; path: string }[] = [];
  const entries = await entriesOf(root).catch((error) => {
    throw new Error(`Cannot read the folder ${root}: ${causeOf(error)}.`, { cause: error });
  });
  for (const { name, path } of entries.filter((entry) => entry.name !== VERSION_FILE)) {
    try {
      if (isSystemName(name)) throw new Skip('it is a hidden or system file');
      if (!(await stat(path)).isDirectory()) throw new Skip("it is not in a label's folder");
      const label = parseLabel(name);
      for (const entry of await entriesOf(path)) files.push({ label, path: entry.path });
    } catch (error) {
      skipped.push({ file: path, reason: causeOf(error).replace(/^A(.*)\.$/, 'a$1') });
    }
  }
  return files;
}

async function idOfFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash).catch((error) => {
    throw new Skip(causeOf(error));
  });
  return hash.digest('hex').slice(0, 16);
}

/** A pipe or a device would never finish being read. */
async function checkIsFile(path: string): Promise<void> {
  if (isSystemName(parse(path).base)) throw new Skip('it is a hidden or system file');
  const status = await stat(path).catch((error) => Promise.reject(new Skip(causeOf(error))));
  if (status.isDirectory()) throw new Skip("it is a folder inside a label's folder");
  if (!status.isFile()) throw new Skip('it is not a file');
}

async function headFrom(path: string, { finder, isCropped }: ImportOptions): Promise<Buffer> {
  return withPicture(path, (picture) => {
    const face = isCropped ? faceOfCrop(finder, picture) : findFaces(finder, picture, 'largest').at(0);
    if (!face) throw new Skip('no face was found (if it is a tight crop, use --cropped)');
    if (!face.eyes && !isCropped) throw new Skip('its face could not be aligned');
    return withMats((keep) => encodeHead(keep(cutHead(picture, face.pose))));
  }).catch((error) => {
    if (!(error instanceof ImageError)) throw error;
    throw new Skip(messageOf(error.cause instanceof ImageError ? error.cause : error).replace(/^.*: |\.$/g, ''));
  });
}

/** An exported sample is aligned already, and comes back byte for byte. */
async function exportedHead(path: string): Promise<Buffer> {
  const bytes = await readFile(path);
  const head = decodeHead(bytes);
  if (!head) throw new Skip('the file is damaged');
  head.release();
  return bytes;
}

/** Adds a sample for the largest face in each of `ROOT/<label>/*`. A failure to store one ends the import. */
export async function importFaces(root: string, store: SampleStore, options: ImportOptions): Promise<ImportResult> {
  const result: ImportResult = { imported: [], skipped: [], duplicates: 0 };
  const files = await listLabelled(root, result.skipped);
  const storedLabels = new Map((await store.list()).map(({ id, label }) => [id, label]));
  const exports = existsSync(join(root, VERSION_FILE)) ? await new SampleStore(root).list() : [];
  const exported = new Map(exports.map((sample) => [sample.path, sample]));

  async function sampleFrom(label: string, path: string): Promise<NewSample> {
    await checkIsFile(path);
    const known = exported.get(path);
    const id = known?.id ?? (await idOfFile(path));
    if (storedLabels.has(id)) {
      result.duplicates++;
      throw new Skip(`it is already stored, as ${storedLabels.get(id)}`);
    }
    const picture = await (known ? exportedHead(path) : headFrom(path, options));
    const [person] = parse(path).name.split('_');
    return { label: known ? parseLabel(known.label) : label, id, group: person, picture, extension: HEAD_EXTENSION };
  }

  for (const [index, { label, path }] of files.entries()) {
    options.onProgress?.(index, files.length);
    try {
      const sample = await store.add(await sampleFrom(label, path));
      storedLabels.set(sample.id, sample.label);
      result.imported.push(sample);
    } catch (error) {
      if (!(error instanceof Skip)) throw error;
      result.skipped.push({ file: path, reason: error.message });
    }
  }
  return result;
}
