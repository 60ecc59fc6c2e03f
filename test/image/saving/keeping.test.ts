import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  chownSync,
  copyFileSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { convertImage, Image } from '../../../src/image/index.js';
import { scratchFolder } from '../../helpers/files.js';
import { gradient, magick, sharpOf } from '../helpers.js';
import { exiftool, ffmpeg, tagsOf } from './tools.js';

const folder = scratchFolder();
const at = (name: string) => join(folder, name);

await sharpOf(gradient(48, 32)).withIccProfile('p3').jpeg().toFile(at('tagged.jpg'));
const TAGS =
  'Make=Pinhole IPTC:Keywords=family XMP:Rating=5 XMP:Title=Łódź Comment=kept EXIF:Orientation=6 XMP:Orientation=6';
const SIZES = 'EXIF:ExifImageWidth=48 XMP:ExifImageWidth=48';
exiftool('-n', '-overwrite_original', ...`${TAGS} ${SIZES}`.split(' ').map((tag) => `-${tag}`), at('tagged.jpg'));

describe('metadata', () => {
  it.each([
    ['jpg', { 'IPTC:Keywords': 'family', 'File:Comment': 'kept' }, undefined],
    ['png', { 'IPTC:Keywords': 'family' }, ['its comment']],
    ['tif', { 'IPTC:Keywords': 'family' }, ['its comment']],
    ['webp', {}, ['its IPTC data', 'its comment']],
    ['avif', {}, ['its IPTC data', 'its comment']],
  ])('is carried into %s, kept over it and brought up to date, or else stripped', async (type, own, losses) => {
    const [path, bare] = [at(`carried.${type}`), at(`bare.${type}`)];
    let told: string[];
    await convertImage(at('tagged.jpg'), path, { onLoss: (lost) => (told = lost) });
    await convertImage(path, path, { edits: [(image) => image.scale(16, 24)] });
    await convertImage(path, bare, { strip: true });
    const [kept, stripped] = tagsOf(path, bare);
    expect(told).toEqual(losses);
    expect(kept).toMatchObject({ 'EXIF:Make': 'Pinhole', 'XMP:Rating': 5, 'XMP:Title': 'Łódź', ...own });
    expect(kept).toMatchObject({ 'XMP:Orientation': 1, 'EXIF:ExifImageWidth': 16, 'XMP:ExifImageWidth': 16 });
    expect([kept['EXIF:Orientation'] ?? 1, kept['ICC_Profile:ColorSpaceData']]).toEqual([1, 'RGB ']);
    expect(Object.keys(stripped).filter((name) => /^(XMP|IPTC|ICC)|Make|Comment/.test(name))).toEqual([]);
  });

  it("is found in ImageMagick's big-endian TIFF and its PNG", async () => {
    const paths = [at('theirs.tif'), at('theirs.png')];
    for (const path of paths) {
      magick([at('tagged.jpg'), '-define', 'tiff:endian=msb', path]);
      await convertImage(path, path);
    }
    expect(tagsOf(...paths)).toMatchObject(paths.map(() => ({ 'IPTC:Keywords': 'family', 'XMP:Rating': 5 })));
  });

  it('is split where it is too long for one JPEG segment', async () => {
    const image = await Image.load(at('tagged.jpg'));
    image.xmp = Buffer.from(image.xmp.toString().replace('Łódź', 'long'.repeat(20_000)));
    await image.save(at('long.jpg'));
    await convertImage(at('long.jpg'), at('long.jpg'));
    expect(tagsOf(at('long.jpg'))[0]['XMP:Title']).toHaveLength(80_000);
  });
});

describe('a loss', () => {
  const addVideo = (path: string) => {
    copyFileSync(at('tagged.jpg'), path);
    appendFileSync(path, ffmpeg('-f lavfi -i testsrc=s=16x16:d=0.1 -movflags empty_moov -f mp4 -'));
  };
  const draw = (line: string) => (path: string) => magick(['-size', '8x8', ...line.split(' '), path]);

  it.each([
    ['motion.jpg', addVideo, "the motion photo's video"],
    ['deep.png', draw('gradient:red-blue -depth 16'), '16-bit depth'],
    ['deep.tif', draw('gradient:red-blue -depth 16'), '16-bit depth'],
    ['deep.ppm', draw('gradient:red-blue -depth 16'), '16-bit depth'],
    ['print.jpg', draw('xc:red -colorspace cmyk'), 'CMYK'],
    ['sizes.ico', draw('xc:red xc:blue'), 'all but one of its 2 images'],
    ['film.gif', draw('xc:red xc:blue'), 'all but one of its 2 images'],
  ])('is refused over %s by any of its names, unless forced', async (name, make, loss) => {
    const [path, alias] = [at(name), at(`alias-${name}`)];
    make(path);
    linkSync(path, alias);
    const before = readFileSync(path);
    const image = await (await Image.load(path)).mirror();
    await expect(image.save(alias)).rejects.toMatchObject({
      code: 'would-lose',
      message: expect.stringContaining(loss),
    });
    await image.save(at(`other-${name}`));
    expect(readFileSync(path)).toEqual(before);
    await image.save(path, { force: true });
    expect(readFileSync(alias)).toEqual(readFileSync(at(`other-${name}`)));
  });
});

describe('the file that is saved over', () => {
  it('is refused if it is read-only, even by force', async () => {
    await gradient().save(at('locked.png'));
    chmodSync(at('locked.png'), 0o444);
    await expect(Image.blank(1, 1).save(at('locked.png'), { force: true })).rejects.toThrow('it is read-only');
    expect((await Image.load(at('locked.png'))).equals(gradient())).toBe(true);
  });

  // Node cannot reach these attributes, and Python's own calls for them are Linux's.
  it.runIf(process.platform === 'linux')('keeps its extended attributes', async () => {
    const python = (code: string) =>
      execFileSync('python3', ['-c', `import os, sys; ${code}`, at('marked.png')]).toString();
    await gradient().save(at('marked.png'));
    python('os.setxattr(sys.argv[1], "user.xdg.tags", b"family")');
    await Image.blank(1, 1).save(at('marked.png'));
    expect(python('print(os.getxattr(sys.argv[1], "user.xdg.tags").decode())')).toBe('family\n');
  });

  it.each([1, 2])('keeps its owner, mode and links, with %d names', async (names) => {
    const own = scratchFolder();
    const [path, link] = [join(own, 'a.ppm'), join(own, 'link.ppm')];
    symlinkSync('a.ppm', link);
    await Image.blank(9, 9).save(link);
    if (names === 2) linkSync(path, join(own, 'b.ppm'));
    if (process.getuid() === 0) chownSync(path, 1234, 4321);
    chmodSync(path, 0o640);
    const { uid, gid, mode } = statSync(path);
    for (const image of [gradient(), Image.blank(2, 2)]) {
      await image.save(link);
      expect(readFileSync(path)).toEqual(await image.toBuffer('ppm'));
    }
    expect(statSync(path)).toMatchObject({ uid, gid, mode, nlink: names });
    expect([lstatSync(link).isSymbolicLink(), readdirSync(own).length]).toEqual([true, names + 1]);
  });
});

describe('a stream', () => {
  it.each([
    ['Node', (stream) => stream],
    ['web', (stream) => Writable.toWeb(stream)],
  ])('of the %s kind takes the picture, and is ended', async (_, wrap) => {
    const stream = new PassThrough();
    const [bytes] = await Promise.all([buffer(stream), gradient().save(wrap(stream), { type: 'png' })]);
    expect((await Image.load(bytes)).equals(gradient())).toBe(true);
  });

  it('needs a type, and says when it fails', async () => {
    await expect(gradient().save(new PassThrough())).rejects.toThrow(TypeError);
    const broken = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no room')) });
    await expect(gradient().save(broken, { type: 'png' })).rejects.toMatchObject({ code: 'unwritable' });
  });
});
