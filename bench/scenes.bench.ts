import sharp from 'sharp';
import { table } from '../src/ml/learning/report.js';
import { readLabelledFolder } from '../src/ml/scenes/folder-examples.js';
import { fitHistograms } from '../src/ml/scenes/histogram-recipe.js';
import { starterModelPath } from '../src/ml/scenes/locations.js';
import { classify } from '../src/ml/scenes/model.js';
import type { SceneModel } from '../src/ml/scenes/stored-model.js';
import { readModel } from '../src/ml/scenes/stored-model.js';
import { packagePath } from '../src/system/paths.js';
import type { Pixels } from '../src/system/pixels.js';
import { cv } from '../src/vision/opencv.js';
import { TILE_SIDE, tileOf } from '../src/vision/scenes/tile.js';
import { spread } from './search.timing.js';

const WARM_UP_RUNS = 10;
const RUNS = 50;
const TARGET_MS = 30;

const read = async (set: string) =>
  (await readLabelledFolder(packagePath('../shared/data/scenes', set, 'train'))).examples;
const examples = [...(await read('outdoors')), ...(await read('homes'))];

async function decodedPicture(width: number, height: number): Promise<Pixels> {
  const raw = { width: TILE_SIDE, height: TILE_SIDE, channels: 3 } as const;
  return {
    width,
    height,
    channels: 3 as const,
    data: await sharp(examples[0].tile, { raw }).resize(width, height).raw().toBuffer(),
  };
}

function timeClassifying(model: SceneModel, picture: Pixels): number[] {
  const times = Array.from({ length: WARM_UP_RUNS + RUNS }, () => {
    const start = performance.now();
    classify(model, tileOf(picture));
    return performance.now() - start;
  });
  return times.slice(WARM_UP_RUNS);
}

cv.setNumThreads(1);
const everyday = await readModel(starterModelPath('everyday'));
const [small, large] = await Promise.all([decodedPicture(512, 384), decodedPicture(4000, 3000)]);
const rows = [
  [`Classifying a decoded picture, one thread (target ${TARGET_MS} ms)`, 'median', 'p95'],
  ['everyday, 512x384', ...spread(timeClassifying(everyday, small))],
  ['everyday, 4000x3000', ...spread(timeClassifying(everyday, large))],
];
for (const bins of [32, 256]) {
  const model = fitHistograms(examples, bins);
  rows.push([
    `histogram, ${bins} bins, ${model.references.length} references`,
    ...spread(timeClassifying(model, small)),
  ]);
}
console.log(table(rows).join('\n'));
