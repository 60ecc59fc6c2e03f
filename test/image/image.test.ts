import { describe, expect, it } from 'vitest';
import { Image } from '../../src/image/index.js';
import { BLACK, BLUE, draw, GREEN, gradient, RED, stripes, translucent, WHITE } from './helpers.js';

describe('making pictures', () => {
  it('starts black, or in a given colour, with alpha only if the colour has it', () => {
    expect([...Image.blank(2, 1).data]).toEqual([0, 0, 0, 0, 0, 0]);
    expect([...Image.blank(1, 1, { ...RED, a: 9 }).data]).toEqual([255, 0, 0, 9]);
  });

  it('checks the length of data, and shares it', () => {
    expect(() => Image.fromRgb(2, 2, new Uint8Array(16))).toThrow('Expected 12 bytes for 2x2 RGB pixels, but got 16');
    expect(() => Image.fromRgba(2, 2, new Uint8Array(12))).toThrow('Expected 16 bytes');
    const data = new Uint8Array(3);
    Image.fromRgb(1, 1, data).setPixel(0, 0, GREEN);
    expect([...data]).toEqual([0, 255, 0]);
  });

  it.each([0, -1, 1.5, Number.NaN, 20_000])('refuses a side of %d', (side) => {
    expect(() => Image.blank(side, 20_000)).toThrow(RangeError);
  });

  it('copies without sharing anything', () => {
    const image = new Image({ ...gradient(), palette: [RED], options: { hotspot: { x: 1, y: 2 } } });
    const copy = image.copy();
    expect(copy).toEqual(image);
    copy.setPixel(3, 3, RED);
    copy.palette[0].g = 7;
    copy.options.hotspot.x = 5;
    expect(copy.equals(image)).toBe(false);
    expect(image).toMatchObject({ palette: [RED], options: { hotspot: { x: 1, y: 2 } } });
  });

  it('compares size, colour and transparency, whatever the layout', () => {
    expect(Image.blank(2, 3, RED).equals(Image.blank(2, 3, { ...RED, a: 255 }))).toBe(true);
    expect(Image.blank(2, 3, RED).equals(Image.blank(2, 3, { ...RED, a: 254 }))).toBe(false);
    expect(Image.blank(2, 3, RED).equals(Image.blank(3, 2, RED))).toBe(false);
    expect(Image.blank(2, 3, RED).equals(new Image({ ...Image.blank(2, 3, RED), mask: RED }))).toBe(false);
  });
});

describe('pixels', () => {
  it.each([
    [-1, 0],
    [4, 0],
    [0, 3],
    [0.5, 0],
  ])('refuses the point %d,%d', (x, y) => {
    expect(() => Image.blank(4, 3).getPixel(x, y)).toThrow('outside the 4x3 picture');
    expect(() => Image.blank(4, 3).setPixel(x, y, RED)).toThrow(RangeError);
  });

  it('refuses a channel out of range', () => {
    expect(() => Image.blank(1, 1).setPixel(0, 0, { r: 256, g: 0, b: 0 })).toThrow('from 0 to 255, but got 256');
  });

  it('gains alpha when a pixel needs it, and keeps it when none is given', () => {
    const image = Image.blank(2, 1);
    image.setPixel(1, 0, { ...RED, a: 40 });
    image.setPixel(1, 0, BLUE);
    expect([...image.data]).toEqual([0, 0, 0, 255, 0, 0, 255, 40]);
  });

  it('pastes by alpha and mask, clipped to the edges', () => {
    const image = Image.blank(3, 1, WHITE);
    const stamp = Image.fromRgba(3, 1, Uint8Array.of(9, 9, 9, 255, 0, 0, 0, 51, 255, 0, 0, 255));
    stamp.mask = RED;
    image.paste(stamp, { x: -1, y: 0 });
    expect([...image.data]).toEqual([204, 204, 204, 255, 255, 255, 255, 255, 255]);
  });
});

describe('colours', () => {
  const flag = () => draw(3, 2, (x) => (x === 0 ? [255, 0, 0] : [0, 0, 255]));

  it('counts them', () => {
    expect([...flag().histogram()].flat()).toEqual([0xff0000, 2, 0x0000ff, 4]);
    expect(stripes(100).countColours()).toBe(100);
  });

  it('replaces one, in the palette too', () => {
    const image = new Image({ ...flag(), palette: [BLUE, RED] });
    image.replaceColour(RED, GREEN);
    expect([...image.histogram().keys()]).toEqual([0x00ff00, 0x0000ff]);
    expect(image.palette).toEqual([BLUE, GREEN]);
  });

  it('makes one white and the rest black', () => {
    const mono = flag().toMonochrome(RED);
    expect([mono.getPixel(0, 0), mono.getPixel(1, 0)]).toMatchObject([WHITE, BLACK]);
  });

  it('finds the first unused one, carrying from red into green', () => {
    const image = draw(2, 1, (x) => [254 + x, 7, 9]);
    expect(image.findUnusedColour()).toEqual({ r: 1, g: 0, b: 0 });
    expect(image.findUnusedColour({ r: 254, g: 7, b: 9 })).toEqual({ r: 0, g: 8, b: 9 });
    expect(Image.blank(1, 1, WHITE).findUnusedColour(WHITE)).toBeUndefined();
  });

  it('greys everything but the mask', () => {
    const image = new Image({ ...flag(), mask: BLUE });
    expect([...image.toGreyscale().data.subarray(0, 6)]).toEqual([76, 76, 76, 0, 0, 255]);
    expect(image.toDisabled().getPixel(0, 0).r).toBe(183);
  });

  it('adjusts hue and saturation', async () => {
    const { r, g, b } = (await flag().adjust({ saturation: 0 })).getPixel(0, 0);
    expect(Math.max(r, g, b) - Math.min(r, g, b)).toBeLessThan(3);
    const turned = (await flag().adjust({ hue: 110 })).getPixel(0, 0);
    expect(turned.g).toBeGreaterThan(turned.r + 100);
  });

  it('blurs along the chosen direction only', async () => {
    const dot = draw(5, 5, (x, y) => Array(3).fill(x === 2 && y === 2 ? 180 : 0));
    const around = (image) => [image.getPixel(1, 2).r, image.getPixel(2, 1).r, image.getPixel(0, 2).r];
    expect(around(await dot.blur(1, 'horizontal'))).toEqual([60, 0, 0]);
    expect(around(await dot.blur(1, 'vertical'))).toEqual([0, 60, 0]);
    expect(around(await dot.blur(1))).toEqual([20, 20, 0]);
  });
});

describe('transparency', () => {
  it('turns alpha into a mask of an unused colour, and back', () => {
    const image = translucent();
    const before = image.copy();
    image.alphaToMask();
    expect(image.hasAlpha).toBe(false);
    expect(before.histogram().has((image.mask.r << 16) | (image.mask.g << 8) | image.mask.b)).toBe(false);
    image.addAlpha();
    expect(image.mask).toBeUndefined();
    expect(image.getAlpha()).toEqual(before.getAlpha().map((alpha) => (alpha < 128 ? 0 : 255)));
  });

  it('takes a mask from another picture of its size', () => {
    const image = gradient(2, 1);
    image.setMaskFromImage(
      draw(2, 1, (x) => [x * 255, 0, 0, 255]),
      RED,
    );
    expect([image.isTransparent(0, 0), image.isTransparent(1, 0)]).toEqual([false, true]);
    expect(() => image.setMaskFromImage(gradient(3, 1), RED)).toThrow('Expected a mask of 2x1, but got 3x1');
  });

  it('sets, flattens and removes alpha', () => {
    const image = Image.blank(2, 1, RED);
    expect(() => image.setAlpha(new Uint8Array(3))).toThrow('Expected 2 bytes');
    image.setAlpha(Uint8Array.of(0, 51));
    expect([...image.flatten(BLUE).data]).toEqual([0, 0, 255, 51, 0, 204]);
    image.removeAlpha();
    expect([...image.data]).toEqual([255, 0, 0, 255, 0, 0]);
  });
});
