import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { FaceCollection } from '../src/ml/faces/collection.js';
import { FACE_RECIPE_NAMES, type FaceRecipeName } from '../src/ml/faces/recipe-names.js';
import { seededRandom } from '../src/ml/learning/random.js';
import { table } from '../src/ml/learning/report.js';
import { dataFolder, packagePath } from '../src/system/paths.js';
import { poseOfCrop } from '../src/vision/faces/finder.js';
import { offsetFrom } from '../src/vision/faces/geometry.js';
import { cutHead, encodeHead, HEAD_EXTENSION } from '../src/vision/faces/head.js';
import { withMats } from '../src/vision/mats.js';
import { cv } from '../src/vision/opencv.js';
import { cpuMsOf, megabytesOf, slowRecognition, TEST_MODE_COLUMNS, watchTestMode } from './faces/test-mode.js';

const DATA = packagePath('../shared/data');
const CLIP = join(DATA, 'video/webcam-stamped.mp4');
const SAMPLE_COUNTS = [600, 6000];

/** Tops the store up to `count` with the faces of `faces/six`, each time shifted, turned and scaled a little. */
async function fillStore(count: number): Promise<void> {
  const { store } = new FaceCollection();
  const root = join(DATA, 'faces/six');
  const files = readdirSync(root).flatMap((label) => readdirSync(join(root, label)).map((name) => ({ label, name })));
  const random = seededRandom(count);
  const jitter = (reach: number): number => (2 * random() - 1) * reach;
  for (let index = (await store.list()).length; index < count; index++) {
    const { label, name } = files[index % files.length];
    const picture = withMats((keep) => {
      const crop = keep(cv.imread(join(root, label, name)));
      const pose = poseOfCrop(crop);
      const origin = offsetFrom(pose, jitter(0.08), jitter(0.08));
      return encodeHead(keep(cutHead(crop, { origin, angle: jitter(0.1), unit: pose.unit * (1 + jitter(0.08)) })));
    });
    await store.add({ label, group: name.split('_')[0], picture, extension: HEAD_EXTENSION });
  }
}

/** The whole command: starting, reading the samples, features, the sweep, scoring and saving. */
async function timeTraining(
  recipe: FaceRecipeName,
): Promise<{ seconds: number; cpuSeconds: number; megabytes: number }> {
  const startedAt = performance.now();
  const run = promisify(execFile)(process.execPath, [
    packagePath('bin/halflight.js'),
    'faces',
    'train',
    '--recipe',
    recipe,
  ]);
  let [megabytes, cpuSeconds] = [0, 0];
  const poll = setInterval(() => {
    megabytes = Math.max(megabytes, megabytesOf(run.child.pid ?? 0));
    cpuSeconds = Math.max(cpuSeconds, cpuMsOf(run.child.pid ?? 0) / 1000);
  }, 200);
  await run.finally(() => clearInterval(poll));
  return { seconds: (performance.now() - startedAt) / 1000, cpuSeconds, megabytes };
}

if (!existsSync(DATA)) throw new Error(`The benchmark needs the pictures and video in ${DATA}.`);
const slowed = { env: await slowRecognition(dataFolder()) };
const live: string[][] = [];
async function watchModel(name: string): Promise<void> {
  live.push([name, ...(await watchTestMode(CLIP))]);
  live.push([`${name}, 5x slower`, ...(await watchTestMode(CLIP, slowed))]);
}

await watchModel('pretrained');
const training: string[][] = [];
const firstSeconds = new Map<FaceRecipeName, number>();
for (const count of SAMPLE_COUNTS) {
  await fillStore(count);
  for (const recipe of FACE_RECIPE_NAMES) {
    const { seconds, cpuSeconds, megabytes } = await timeTraining(recipe);
    const first = firstSeconds.get(recipe) ?? seconds;
    firstSeconds.set(recipe, first);
    training.push([
      recipe,
      String(count),
      seconds.toFixed(1),
      `${(seconds / first).toFixed(1)}x`,
      cpuSeconds.toFixed(1),
      megabytes.toFixed(0),
    ]);
    if (count === SAMPLE_COUNTS[0]) await watchModel(recipe);
  }
}

console.log('Training. Targets: 600 samples within 15 s; 6000 at most 12x that, under 1000 MB.');
console.log(table([['recipe', 'samples', 'seconds', 'growth', 'CPU seconds', 'peak MB'], ...training]).join('\n'));
console.log('\nTest mode on a 640x480 clip. Targets: 29 fps, slowed or not; 10 predictions a second; 500 MB.');
console.log(table([['model', ...TEST_MODE_COLUMNS], ...live]).join('\n'));
