import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { LIGHTINGS, type LightingName, relit } from '../../../bench/faces/hardships.js';
import { FACE_RECIPES } from '../../../src/ml/faces/recipes.js';
import { predict } from '../../../src/ml/learning/classifier.js';
import { seededRandom } from '../../../src/ml/learning/random.js';
import { train } from '../../../src/ml/learning/trainer.js';
import { indexOfLargest } from '../../../src/ml/learning/vectors.js';
import { distance, meanPoint } from '../../../src/system/geometry.js';
import { findFaces } from '../../../src/vision/faces/finder.js';
import { poseWithin } from '../../../src/vision/faces/geometry.js';
import { cutHead, HEAD } from '../../../src/vision/faces/head.js';
import { tilesOver } from '../../../src/vision/faces/tiles.js';
import { cv } from '../../../src/vision/opencv.js';
import { london } from '../../helpers/faces.js';
import { lacksSharedData, sharedData } from '../../helpers/files.js';

cv.setNumThreads(1);
const { finder } = FACE_RECIPES.default;
const wall = (width = 640, height = 480) => new cv.Mat(height, width, cv.CV_8UC3, [170, 180, 190]);

it.each(['default', 'classic'] as const)('the %s recipe finds no face in a wall, a dot or a sliver', async (recipe) => {
  for (const picture of [wall(), wall(1, 1), wall(3000, 2), wall(2, 700)]) {
    expect(await findFaces(FACE_RECIPES[recipe].finder, picture)).toEqual([]);
  }
});

it.each([0.3, 5])('cuts a head with the eyes at fixed places, from eyes %sx as far apart', (scale) => {
  const picture = new cv.Mat(1200, 1200, cv.CV_8UC3, [0, 0, 0]);
  const reach = 40 * scale;
  const [dx, dy] = [Math.round(reach * 0.8), Math.round(reach * 0.6)];
  picture.drawCircle(new cv.Point2(600 - dx, 500 - dy), Math.ceil(reach / 6), new cv.Vec3(255, 0, 0), -1);
  picture.drawCircle(new cv.Point2(600 + dx, 500 + dy), Math.ceil(reach / 6), new cv.Vec3(0, 255, 0), -1);
  const pose = { origin: { x: 600.5, y: 500.5 }, angle: Math.atan2(dy, dx), unit: 2 * Math.hypot(dx, dy) };
  const data = cutHead(picture, pose).getData();
  const [left, right] = [0, 1].map((channel) => {
    const lit = [...Array(256 * 256).keys()].filter((pixel) => data[pixel * 3 + channel] > 127);
    return meanPoint(lit.map((pixel) => ({ x: (pixel % 256) + 0.5, y: (pixel >> 8) + 0.5 })));
  });
  expect(distance(left, { x: 88, y: 104 })).toBeLessThan(0.5);
  expect(distance(right, { x: 168, y: 104 })).toBeLessThan(0.5);
});

it('lays tiles so that every small square lies whole in one', () => {
  const tiles = tilesOver({ width: 3000, height: 500 }, 640, 128);
  expect(tiles.every(({ x, y, width, height }) => x >= 0 && y === 0 && x + width <= 3000 && height === 500)).toBe(true);
  for (let left = 0; left <= 3000 - 128; left++) {
    expect(tiles.some(({ x, width }) => x <= left && left + 128 <= x + width)).toBe(true);
  }
});

describe.skipIf(lacksSharedData())('on photographs', () => {
  const portrait = (label: 'happy' | 'neutral' = 'happy') => cv.imread(london(label));

  function scene(side: number, x: number, y: number, face = portrait(), frame = wall()) {
    face.resize(side, side, 0, 0, cv.INTER_AREA).copyTo(frame.getRegion(new cv.Rect(x, y, side, side)));
    return frame;
  }

  it.each([-45, 25])('levels a head tilted by %s degrees', async (degrees) => {
    const turn = cv.getRotationMatrix2D(new cv.Point2(240, 240), -degrees, 1);
    const faces = await findFaces(finder, portrait().warpAffine(turn));
    expect(faces).toHaveLength(1);
    const [again] = await findFaces(finder, cutHead(portrait().warpAffine(turn), faces[0].pose));
    expect(Math.abs(again.pose.angle)).toBeLessThan(0.07);
    expect(distance(again.pose.origin, poseWithin(HEAD).origin)).toBeLessThan(5);
  });

  it('finds a large face and one 40 pixels wide, the largest first', async () => {
    const faces = await findFaces(finder, scene(110, 500, 300, portrait(), scene(440, 0, 20)));
    expect(faces.map(({ box, eyes }) => [box.x > 500, box.width < 45, eyes?.length])).toEqual([
      [false, false, 2],
      [true, true, 2],
    ]);
  });

  it('keeps hold of heads that turn and tilt at once', async () => {
    const video = new cv.VideoCapture(sharedData('video/two-faces.mp4'));
    const frames = Array.from({ length: 41 }, () => video.read()).filter((_, index) => index % 20 === 0);
    for (const frame of frames) expect((await findFaces(finder, frame)).filter(({ eyes }) => eyes)).toHaveLength(2);
  });

  it('aligns by the Haar eyes in the classic recipe', async () => {
    const [classic] = await findFaces(FACE_RECIPES.classic.finder, portrait('neutral'));
    expect(distance(classic.eyes[0], { x: 200.9, y: 224.7 })).toBeLessThan(10);
    expect(distance(classic.eyes[1], { x: 276.6, y: 221.9 })).toBeLessThan(10);
  });

  it('keeps its answers when the light changes after training', async () => {
    const { featuresOf, training } = FACE_RECIPES.default;
    const people = readdirSync(sharedData('faces/london/happy')).slice(0, 10);
    const heads = [];
    for (const file of people) {
      for (const label of ['happy', 'neutral']) {
        const picture = cv.imread(sharedData('faces/london', label, file));
        const head = cutHead(picture, (await findFaces(finder, picture, 'largest'))[0].pose);
        heads.push({ label, group: file, head, features: await featuresOf(head) });
      }
    }
    const { classifier } = train(heads, { ...training, hiddenSizes: [20] });
    const dimmed = await Promise.all(heads.map(({ head }) => featuresOf(head.convertTo(cv.CV_8UC3, 0.3, 0))));
    const answers = dimmed.map((features) => classifier.labels[indexOfLargest(predict(classifier, features))]);
    expect(answers.filter((answer, index) => answer === heads[index].label).length).toBeGreaterThanOrEqual(18);
  });

  it.each(Object.keys(LIGHTINGS) as LightingName[])('finds the eyes of a face that is %s', async (lighting) => {
    const box = { x: 150, y: 170, width: 180, height: 200 };
    const [{ eyes }] = await findFaces(finder, relit(portrait('neutral'), box, lighting, seededRandom(1)), 'largest');
    expect(distance(eyes[0], { x: 200.9, y: 224.7 })).toBeLessThan(10);
    expect(distance(eyes[1], { x: 276.6, y: 221.9 })).toBeLessThan(10);
  });

  it('finds small faces once each, on the borders of tiles too', async () => {
    const photo = wall(3000, 300);
    const [first, second] = tilesOver({ width: 3000, height: 300 }, 640, 128);
    const middles = [second.x, first.width, 1500, 2930];
    for (const middle of middles) scene(120, middle - 60, 90, portrait(), photo);
    const found = (await findFaces(finder, photo)).map(({ pose }) => pose.origin.x).sort((a, b) => a - b);
    expect(found).toEqual(middles.map((middle) => expect.closeTo(middle, -1)));
  });
});
