import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Image, inspectImage, loadPreview } from '../../src/image/index.js';
import { uprightExif } from '../../src/image/metadata/exif.js';
import { scratchFolder } from '../helpers/files.js';
import { difference, gradient, magick, sharpOf } from './helpers.js';

const photo = (orientation = 1) =>
  sharpOf(gradient(48, 32))
    .withMetadata({ orientation, density: 300 })
    .withExifMerge({ IFD0: { Make: 'Pinhole' }, IFD2: { DateTimeOriginal: '2020:01:02 03:04:05' } })
    .withIccProfile('p3')
    .jpeg({ quality: 98 })
    .toBuffer();

describe('EXIF orientation', () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])('%d is applied as ImageMagick applies it', async (orientation) => {
    const bytes = await photo(orientation);
    const expected = await Image.load(magick(['-', '-auto-orient', '-strip', 'ppm:-'], bytes));
    expect(difference(await Image.load(bytes), expected)).toBeLessThan(1);
    expect(await inspectImage(bytes)).toMatchObject({ width: expected.width, height: expected.height });
  });

  it('is applied once, even after saving over the source', async () => {
    const path = join(scratchFolder(), 'phone.jpg');
    writeFileSync(path, await photo(6));
    await (await Image.load(path)).save(path);
    expect(await sharp(path).metadata()).toMatchObject({ width: 32, height: 48, orientation: 1 });
    expect(await loadPreview(path, { width: 12, height: 12 })).toMatchObject({ width: 8, height: 12 });
  });
});

describe('what survives an edit', () => {
  it.each(['jpg', 'png', 'webp', 'avif', 'tif'])('EXIF data and the profile, in %s', async (type) => {
    const original = await Image.load(await photo(6));
    const edited = await original.rotate90();
    const bytes = await edited.toBuffer(type);
    const loaded = await Image.load(bytes);
    expect((await sharp(bytes).metadata()).icc).toEqual((await sharp(await photo()).metadata()).icc);
    expect(difference(loaded, edited)).toBeLessThan(2);
    const tags = magick(
      ['-', '-format', '%[exif:Make] %[exif:DateTimeOriginal]', 'info:'],
      await loaded.toBuffer('jpg'),
    );
    expect(tags.toString()).toBe('Pinhole 2020:01:02 03:04:05');
  });

  it('in TIFF, as tags that another program finds', async () => {
    const bytes = await (await Image.load(await photo())).toBuffer('tiff');
    expect(magick(['tiff:-', '-format', '%[tiff:make] %[exif:DateTimeOriginal]', 'info:'], bytes).toString()).toBe(
      'Pinhole 2020:01:02 03:04:05',
    );
  });

  it.each(['jpg', 'png', 'tif', 'bmp'])('the profile and density, in %s', async (type) => {
    const original = await Image.load(await photo());
    const loaded = await Image.load(await original.toBuffer(type));
    expect([loaded.iccProfile, loaded.options.density]).toEqual([original.iccProfile, 300]);
  });

  it('but not the thumbnail, which would show the old picture', () => {
    const thumbnailDirectory = '0200 0102 0400 01000000 2c000000 0202 0400 01000000 06000000 00000000';
    const hex = `49492a00 08000000 0000 0e000000 ${thumbnailDirectory}`.replaceAll(' ', '');
    const exif = uprightExif(Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from('secret')]));
    expect([exif.includes('secret'), exif.readUInt32LE(10)]).toEqual([false, 0]);
  });
});

it('leaves pixels in their profile on loading, and converts previews to sRGB', async () => {
  const image = await Image.load(await photo());
  expect(difference(image, gradient(48, 32))).toBeGreaterThan(3);
  expect(difference(await image.toSrgb(), gradient(48, 32))).toBeLessThan(2);
  expect(difference(await loadPreview(await photo(), image), gradient(48, 32))).toBeLessThan(2);
});
