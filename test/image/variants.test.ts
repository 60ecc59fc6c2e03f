import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { handlers, Image, inspectImage, loadPreview } from '../../src/image/index.js';
import { scratchFolder } from '../helpers/files.js';
import { bmp, bytes, dib, icon, u32, VARIANTS } from './builders.js';
import { animation, BLUE, difference, GREEN, gradient, magick, readWithMagick, translucent } from './helpers.js';

describe('files built from the specifications', () => {
  it.each(Object.entries(VARIANTS))('%s', async (_name, [file, expected]) => {
    const image = await Image.load(file);
    image.addAlpha();
    const pixels = image.data.toString('hex').match(/.{8}/g);
    expect(pixels.map((pixel) => (pixel.endsWith('00') ? '00000000' : pixel))).toEqual(expected);
  });

  it('BMP with a PNG inside', async () => {
    const file = bmp(dib({ width: 37, height: 23, bits: 0, compression: 5 }), [], await gradient().toBuffer('png'));
    expect((await Image.load(file)).equals(gradient())).toBe(true);
  });
});

describe('files that ImageMagick writes', () => {
  const folder = scratchFolder();
  const TILED_PLANES = '-interlace plane -define tiff:tile-geometry=16x16';

  it.each([
    ['bmp2:a.bmp', '-alpha off -colors 13'],
    ['bmp3:a.bmp', '-alpha off -colors 200 -compress rle'],
    ['bmp3:a.bmp', '-alpha off -monochrome'],
    ['bmp:a.bmp', ''],
    ['bmp:a.bmp', '-alpha off -define bmp:subtype=RGB565'],
    ['ico:a.ico', ''],
    ['ico:a.ico', '-alpha off -colors 12'],
    ['ico:a.ico', '-resize 256x256!'],
    ['pcx:a.pcx', ''],
    ['pcx:a.pcx', '-alpha off -colors 16'],
    ['pbm:a.pbm', '-alpha off -compress none'],
    ['pgm:a.pgm', '-depth 5'],
    ['ppm:a.ppm', '-depth 16'],
    ['pam:a.pam', '-colorspace gray'],
    ['xpm:a.xpm', '-colors 250'],
    ['png:a.png', '-colorspace gray -depth 16 -interlace png'],
    ['gif:a.gif', '-interlace gif'],
    ['tiff:a.tif', '-depth 16 -compress zip'],
    ['tiff:a.tif', '-alpha off -colors 16'],
    ['tiff:a.tif', '-colorspace gray'],
    ['tiff:a.tif', '-interlace plane'],
    ['tiff:a.tif', '-alpha off -monochrome -compress fax'],
    ['tiff:a.tif', '-alpha off -colorspace YCbCr'],
    ['tiff:a.tif', '-depth 32'],
    ['tiff:a.tif', '-alpha off -colorspace gray -depth 32'],
    ['tiff:a.tif', '-depth 32 -define quantum:format=floating-point -compress zip'],
    ['tiff:a.tif', '-alpha off -colorspace gray -depth 32 -define quantum:format=floating-point -compress zip'],
    ['tiff:a.tif', TILED_PLANES],
    ['tiff:a.tif', `${TILED_PLANES} -alpha off -depth 16 -define tiff:endian=msb`],
  ])('%s %s', async (target, options) => {
    const [coder, name] = target.split(':');
    const path = join(folder, name);
    magick(['-', ...options.split(' ').filter(Boolean), `${coder}:${path}`], await translucent().toBuffer('png'));
    const expected = readWithMagick(path);
    expect(difference(await Image.load(path), expected)).toBeLessThanOrEqual(0.5);
    expect(difference(await loadPreview(readFileSync(path), expected), expected.flatten())).toBeLessThanOrEqual(1);
  });
});

describe('files of several images', () => {
  it.each(['gif', 'webp'] as const)('loads the frames of %s by index', async (format) => {
    const file = await animation(format);
    expect(await inspectImage(file)).toMatchObject({ width: 16, height: 12, frames: 3, delaysMs: [100, 100, 100] });
    expect((await Image.load(file, { index: 2 })).getPixel(0, 0)).toMatchObject(BLUE);
    await expect(Image.load(file, { index: 3 })).rejects.toThrow('there is no image 3; the file holds images 0 to 2');
  });

  it('loads TIFF pages of different sizes', async () => {
    const file = magick(['-size', '4x4', 'xc:red', '-size', '9x2', 'xc:lime', 'tiff:-']);
    expect(await handlers.countImages(file)).toBe(2);
    expect((await Image.load(file, { index: 1 })).equals(Image.blank(9, 2, GREEN))).toBe(true);
  });

  it('takes the largest icon, then the most colourful, whatever the directory says', async () => {
    const entry = (side, bits) => bytes(dib({ width: side, height: side * 2, bits }), Buffer.alloc(200), u32(0));
    const file = icon([entry(1, 32), entry(2, 4), entry(2, 24), entry(2, 1)]);
    expect(await inspectImage(file)).toMatchObject({ width: 2, frames: 4, index: 2 });
    expect((await Image.load(file, { index: 0 })).width).toBe(1);
  });

  it("follows an animated cursor's sequence and rates", async () => {
    const [file] = VARIANTS['ANI that starts on its second frame'];
    expect(await inspectImage(file)).toMatchObject({ frames: 3, delaysMs: [50, 100, 1000] });
    expect((await Image.load(file, { index: 1 })).getPixel(0, 0).r).toBe(255);
  });
});
