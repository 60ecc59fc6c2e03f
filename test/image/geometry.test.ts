import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Image } from '../../src/image/index.js';
import { BLACK, BLUE, difference, draw, GREEN, gradient, RED, sharpOf, stripes, translucent } from './helpers.js';

const numbered = () => draw(3, 2, (x, y) => [y * 3 + x + 1, 0, 0]);
const reds = (image) => [...image.data.filter((_, at) => at % image.channels === 0)];

describe('exact moves', () => {
  it('cuts out an area, and refuses one that sticks out', () => {
    expect(reds(numbered().subImage({ x: 1, y: 0, width: 2, height: 2 }))).toEqual([2, 3, 5, 6]);
    expect(() => numbered().subImage({ x: 2, y: 0, width: 2, height: 1 })).toThrow('not inside the 3x2 picture');
  });

  it('mirrors and makes quarter turns', async () => {
    expect(reds(await numbered().mirror())).toEqual([3, 2, 1, 6, 5, 4]);
    expect(reds(await numbered().mirror('vertical'))).toEqual([4, 5, 6, 1, 2, 3]);
    await expect(numbered().mirror('up')).rejects.toThrow('horizontal or vertical, but got up');
    expect(reds(await numbered().rotate90())).toEqual([4, 1, 5, 2, 6, 3]);
    expect(reds(await numbered().rotate90(-1))).toEqual([3, 6, 2, 5, 1, 4]);
    expect(reds((await numbered().rotate(540)).image)).toEqual([6, 5, 4, 3, 2, 1]);
    expect((await (await translucent().rotate90()).rotate90(3)).equals(translucent())).toBe(true);
  });

  it('places the picture on a new canvas', () => {
    expect(reds(numbered().resizeCanvas({ width: 3, height: 2 }, { x: 1, y: -1 }))).toEqual([0, 4, 5, 0, 0, 0]);
    expect(translucent().resizeCanvas({ width: 50, height: 50 }).getPixel(49, 49).a).toBe(0);
  });

  it("moves a cursor's hotspot with its pixel", async () => {
    const image = new Image({ ...numbered(), options: { hotspot: { x: 2, y: 0 } } });
    const cropped = image.subImage({ x: 1, y: 0, width: 2, height: 1 });
    const moves = [image.mirror(), image.mirror('vertical'), image.rotate90(), image.scale(9, 6, 'nearest'), cropped];
    for (const moved of await Promise.all(moves)) {
      expect(moved.getPixel(moved.options.hotspot.x, moved.options.hotspot.y).r).toBe(3);
    }
  });
});

describe('scaling', () => {
  it('shrinks by averaging areas, with fractions of pixels', async () => {
    const row = draw(3, 1, (x) => [[0, 90, 240][x], 0, 0]);
    expect(reds(await row.aspectFill(2))).toEqual([30, 190]);
  });

  it('enlarges with Lanczos, and fills along the longer side', async () => {
    const image = stripes(9, 10, 20);
    const expected = await sharpOf(image).resize(30, 60, { kernel: 'lanczos3' }).raw().toBuffer();
    expect((await image.aspectFill(60)).equals(Image.fromRgb(30, 60, expected))).toBe(true);
    expect(await Image.blank(1000, 1).aspectFill(10)).toMatchObject({ width: 10, height: 1 });
  });

  it('keeps the colour of transparent pixels out of visible ones', async () => {
    const halves = draw(8, 8, (x) => (x < 3 ? [0, 255, 0, 0] : [255, 0, 0, 255]));
    expect((await halves.scale(4, 4)).getPixel(1, 0)).toEqual({ ...RED, a: 128 });
    halves.removeAlpha();
    halves.mask = GREEN;
    expect([...(await halves.scale(3, 3)).histogram().keys()].sort()).toEqual([0xff0000, 0x00ff00].sort());
  });
});

describe('rotation by any angle', () => {
  it('puts each pixel where the angle, the centre and the offset say', async () => {
    const image = gradient(60, 40);
    const coordinate = fc.integer({ min: -50, max: 100 });
    const cases = [fc.integer({ min: -720, max: 720 }), coordinate, coordinate, fc.boolean()] as const;
    await fc.assert(
      fc.asyncProperty(...cases, async (degrees, x, y, interpolate) => {
        const { image: turned, offset } = await image.rotate(degrees, { centre: { x, y }, interpolate });
        const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
        expect(Math.abs(turned.width - (60 * Math.abs(cos) + 40 * Math.abs(sin)))).toBeLessThanOrEqual(1);
        for (const source of [
          { x: 4, y: 4 },
          { x: 55, y: 6 },
          { x: 30, y: 35 },
        ]) {
          const [dx, dy] = [source.x + 0.5 - x, source.y + 0.5 - y];
          const to = [x + dx * cos - dy * sin - offset.x, y + dx * sin + dy * cos - offset.y].map(Math.floor);
          const [found, wanted] = [turned.getPixel(to[0], to[1]), image.getPixel(source.x, source.y)];
          // The gradient's steps are 3.3 and 5 a pixel.
          expect(Math.abs(found.r - wanted.r)).toBeLessThanOrEqual(5);
          expect(Math.abs(found.g - wanted.g)).toBeLessThanOrEqual(7);
        }
      }),
      { numRuns: 60 },
    );
  });

  it.each([true, false])('shifts nothing at a hair off a half turn (interpolating: %s)', async (interpolate) => {
    const { image } = await stripes(200).rotate(180.001, { interpolate });
    expect(difference(image, await stripes(200).rotate90(2))).toBeLessThan(1);
  });

  it('leaves the corners black, or transparent where there is alpha or a mask', async () => {
    const corner = async (image) => (await image.rotate(45)).image;
    expect((await corner(Image.blank(20, 20, RED))).getPixel(0, 0)).toEqual({ ...BLACK, a: 255 });
    expect((await corner(Image.blank(20, 20, { ...RED, a: 255 }))).getPixel(0, 0).a).toBe(0);
    const masked = await corner(new Image({ ...Image.blank(20, 20, RED), mask: BLUE }));
    expect([masked.isTransparent(0, 0), masked.isTransparent(14, 14), masked.hasAlpha]).toEqual([true, false, false]);
  });

  it('makes new colours only when it interpolates', async () => {
    expect((await stripes(5).rotate(20, { interpolate: false })).image.countColours()).toBe(6);
    expect((await stripes(5).rotate(20)).image.countColours()).toBeGreaterThan(100);
  });

  it('refuses an angle that is no number, and a result over the limit', async () => {
    await expect(gradient().rotate(Number.NaN)).rejects.toThrow(RangeError);
    await expect(Image.blank(40_000, 1).rotate(45)).rejects.toThrow('over the limit of 250 megapixels');
  });
});
