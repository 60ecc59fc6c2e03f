import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../src/ml/learning/random.js';
import { teachDefault } from '../../../src/ml/scenes/default-recipe.js';
import { readLabelledFolder } from '../../../src/ml/scenes/folder-examples.js';
import { histogramOf, ReferenceIndex } from '../../../src/ml/scenes/histogram.js';
import { encodeHistogram, histogramSchema } from '../../../src/ml/scenes/histogram-codec.js';
import { fitHistograms, teachHistograms } from '../../../src/ml/scenes/histogram-recipe.js';
import { STARTER_FOLDER, starterModelPath } from '../../../src/ml/scenes/locations.js';
import { classify, labelsOf, readModel } from '../../../src/ml/scenes/model.js';
import { decodeScene } from '../../../src/vision/scenes/decode.js';
import { sceneFeatures } from '../../../src/vision/scenes/features.js';
import { resample } from '../../../src/vision/scenes/resample.js';
import { TILE_SIDE, tileOf } from '../../../src/vision/scenes/tile.js';
import { lacksSharedData, sharedData } from '../../helpers/files.js';
import { paint } from '../../helpers/search/paintings.js';

const tileFrom = async (picture) => (await decodeScene(await picture.png().toBuffer())).tile;
const plain = (...rgb: number[]) => tileOf({ width: 1, height: 1, channels: 3, data: Uint8Array.from(rgb) });
const places = await readModel(starterModelPath('places'));

describe('histograms', () => {
  const channel = fc.constantFrom(0, 1, 31, 32, 128, 254, 255);
  const pixels = fc.array(fc.tuple(channel, channel, channel), { minLength: 1, maxLength: 60, size: 'max' });
  const bins = fc.constantFrom(2, 8, 100, 256);

  test('similarity is the intersection of shares, averaged over the references of a label', () => {
    fc.assert(
      fc.property(pixels, fc.array(pixels, { minLength: 1, maxLength: 3 }), bins, (query, references, binCount) => {
        const keysOf = (picture) =>
          picture.map((rgb) => rgb.map((value) => Math.floor((value * binCount) / 256)).join());
        const shareIn = (picture, key) => keysOf(picture).filter((other) => other === key).length / picture.length;
        const shared = references.flatMap((reference) =>
          [...new Set(keysOf(query))].map((key) => Math.min(shareIn(query, key), shareIn(reference, key))),
        );
        const of = (picture) => histogramOf(Uint8Array.from(picture.flat()), binCount);
        const found = new ReferenceIndex(references.map((each) => ({ label: 'a', histogram: of(each) }))).similarities(
          of(query),
        );
        expect(found.get('a')).toBeCloseTo(shared.reduce((sum, part) => sum + part) / references.length, 6);
      }),
    );
  });

  test('come back from their stored form unchanged', () => {
    fc.assert(
      fc.property(pixels, bins, (picture, binCount) => {
        const histogram = histogramOf(Uint8Array.from(picture.flat()), binCount);
        expect(histogramSchema.parse(encodeHistogram(histogram))).toEqual(histogram);
      }),
    );
  });

  const example = (label: string, tile) => ({ label, group: label, tile });
  const model = fitHistograms([example('white', plain(255, 255, 255)), example('red', plain(255, 0, 0))], 256);

  test('count channels at 255, and say Unknown under 0.075', () => {
    const partlyRed = (share: number) => {
      const tile = plain(0, 0, 255);
      tile.set(plain(255, 0, 0).subarray(0, 3 * Math.round(share * TILE_SIDE ** 2)));
      return tile;
    };
    expect(classify(model, plain(255, 255, 255))).toMatchObject({ label: 'white', confidence: 1 });
    expect([0.08, 0.07].map((share) => classify(model, partlyRed(share)).label)).toEqual(['red', 'Unknown']);
    expect(classify(model, partlyRed(0), 0).label).not.toBe('Unknown');
  });

  test('take new references, which the next teaching replaces', () => {
    const taught = teachHistograms(model, [example('blue', plain(0, 0, 255))]);
    expect(classify(taught, plain(0, 0, 255)).label).toBe('blue');
    expect(labelsOf(teachHistograms(taught, []))).toEqual(['white', 'red']);
  });
});

describe('features', () => {
  test('scaling averages areas, and puts white behind what is transparent', () => {
    const data = Uint8Array.of(0, 0, 0, 255, 100, 200, 50, 255, 9, 9, 9, 0, 9, 9, 9, 0);
    expect([...resample({ width: 4, height: 1, channels: 4, data }, 2, 1).data]).toEqual([50, 100, 25, 255, 255, 255]);
  });

  test('are those of the mirror image too', async () => {
    const [straight, mirrored] = await Promise.all(
      [false, true].map(async (isMirrored) => {
        const blocks = sceneFeatures(await tileFrom(paint('bricks', 1, 128, 128).flop(isMirrored)));
        return blocks.flatMap((block) => [...block]);
      }),
    );
    expect(Math.max(...straight.map((value, index) => Math.abs(value - mirrored[index])))).toBeLessThan(0.01);
  });
});

describe('the starter models', () => {
  test('are under 3 MB together, and credit their data', async () => {
    const paths = readdirSync(STARTER_FOLDER).map((name) => join(STARTER_FOLDER, name));
    expect(paths.reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThan(3e6);
    const [luxocator] = await Promise.all(paths.map(readModel));
    expect([luxocator.credit, places.credit]).toEqual([expect.stringMatching(/Howse/), expect.stringMatching(/Intel/)]);
    expect([labelsOf(luxocator).length, labelsOf(places).length]).toEqual([4, 10]);
  });

  test('are unsure about a blank wall, and about noise', () => {
    const random = seededRandom(1);
    const noise = plain(0, 0, 0).map(() => 256 * random());
    const labels = [plain(255, 255, 255), plain(0, 0, 0), plain(128, 128, 128), plain(255, 0, 255), noise].map(
      (tile) => classify(places, tile).label,
    );
    expect(labels).toEqual(Array(5).fill('Unknown'));
  });
});

describe.skipIf(lacksSharedData())('places, on real pictures', () => {
  const pictures = async (set: string) => (await readLabelledFolder(sharedData('scenes', set, 'test'))).examples;
  const accuracy = (model, examples) =>
    examples.filter(({ label, tile }) => classify(model, tile, 0).label === label).length / examples.length;

  test('reaches its target, and keeps it after learning a correction and a new label', async () => {
    const examples = [...(await pictures('outdoors')), ...(await pictures('homes'))];
    const before = accuracy(places, examples);
    expect(before).toBeGreaterThanOrEqual(0.8);

    const mistaken = examples.find(({ label, tile }) => classify(places, tile, 0).label !== label);
    const bricks = await Promise.all([1, 2, 3].map((seed) => tileFrom(paint('bricks', seed))));
    const examplesTaught = [mistaken, ...bricks.slice(1).map((tile) => ({ label: 'bricks', group: '', tile }))];
    const taught = teachDefault(places, examplesTaught);
    expect([mistaken.tile, bricks[0]].map((tile) => classify(taught, tile).label)).toEqual([mistaken.label, 'bricks']);
    expect(accuracy(taught, examples)).toBeGreaterThan(before - 0.04);
  });

  test('gives a photo one label at any resolution', async () => {
    const folder = sharedData('scenes/homes/train/kitchen');
    const photo = sharp(join(folder, readdirSync(folder)[0]));
    const tiles = await Promise.all([128, 700, 3000].map((width) => tileFrom(photo.clone().resize(width))));
    expect(tiles.map((tile) => classify(places, tile).label)).toEqual(Array(3).fill('kitchen'));
  });
});
