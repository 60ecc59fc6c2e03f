import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { FACE_RECIPES } from '../../../src/ml/faces/recipes.js';
import { recogniserFor } from '../../../src/ml/faces/recogniser.js';
import { predict } from '../../../src/ml/learning/classifier.js';
import { train } from '../../../src/ml/learning/trainer.js';
import { indexOfLargest } from '../../../src/ml/learning/vectors.js';
import { distance, meanPoint } from '../../../src/system/geometry.js';
import { findFaces } from '../../../src/vision/faces/finder.js';
import { poseWithin } from '../../../src/vision/faces/geometry.js';
import { cutHead, HEAD } from '../../../src/vision/faces/head.js';
import { Tracker } from '../../../src/vision/faces/tracker.js';
import { cv } from '../../../src/vision/opencv.js';
import { london } from '../../helpers/faces.js';
import { lacksSharedData, sharedData } from '../../helpers/files.js';

cv.setNumThreads(1);
const { finder } = FACE_RECIPES.default;
const wall = (width = 640, height = 480) => new cv.Mat(height, width, cv.CV_8UC3, [170, 180, 190]);

it.each(['default', 'classic'] as const)('the %s recipe finds no face in a wall, a dot or a sliver', (recipe) => {
  for (const picture of [wall(), wall(1, 1), wall(3000, 2), wall(2, 700)]) {
    expect(findFaces(FACE_RECIPES[recipe].finder, picture)).toEqual([]);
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

describe.skipIf(lacksSharedData())('on photographs', () => {
  const portrait = (label: 'happy' | 'neutral' = 'happy') => cv.imread(london(label));

  function scene(side: number, x: number, y: number, face = portrait(), frame = wall()) {
    face.resize(side, side, 0, 0, cv.INTER_AREA).copyTo(frame.getRegion(new cv.Rect(x, y, side, side)));
    return frame;
  }

  it.each([-45, 25])('levels a head tilted by %s degrees', (degrees) => {
    const turn = cv.getRotationMatrix2D(new cv.Point2(240, 240), -degrees, 1);
    const faces = findFaces(finder, portrait().warpAffine(turn));
    expect(faces).toHaveLength(1);
    const [again] = findFaces(finder, cutHead(portrait().warpAffine(turn), faces[0].pose));
    expect(Math.abs(again.pose.angle)).toBeLessThan(0.07);
    expect(distance(again.pose.origin, poseWithin(HEAD).origin)).toBeLessThan(5);
  });

  it('finds a large face and one 40 pixels wide, the largest first', () => {
    const faces = findFaces(finder, scene(110, 500, 300, portrait(), scene(440, 0, 20)));
    expect(faces.map(({ box, eyes }) => [box.x > 500, box.width < 45, eyes?.length])).toEqual([
      [false, false, 2],
      [true, true, 2],
    ]);
  });

  it('keeps hold of heads that turn and tilt at once', () => {
    const video = new cv.VideoCapture(sharedData('video/two-faces.mp4'));
    const frames = Array.from({ length: 41 }, () => video.read()).filter((_, index) => index % 20 === 0);
    expect(frames.map((frame) => findFaces(finder, frame).filter(({ eyes }) => eyes).length)).toEqual([2, 2, 2]);
  });

  it('aligns by the Haar eyes in the classic recipe', () => {
    const [classic] = findFaces(FACE_RECIPES.classic.finder, portrait('neutral'));
    expect(distance(classic.eyes[0], { x: 200.9, y: 224.7 })).toBeLessThan(10);
    expect(distance(classic.eyes[1], { x: 276.6, y: 221.9 })).toBeLessThan(10);
  });

  it('keeps its answers when the light changes after training', () => {
    const { featuresOf, training } = FACE_RECIPES.default;
    const people = readdirSync(sharedData('faces/london/happy')).slice(0, 10);
    const heads = people.flatMap((file) =>
      ['happy', 'neutral'].map((label) => {
        const picture = cv.imread(sharedData('faces/london', label, file));
        return { label, group: file, head: cutHead(picture, findFaces(finder, picture, 'largest')[0].pose) };
      }),
    );
    const samples = heads.map(({ head, ...rest }) => ({ ...rest, features: featuresOf(head) }));
    const { classifier } = train(samples, { ...training, hiddenSizes: [20] });
    const answers = (gain: number) =>
      heads.map(
        ({ head }) =>
          classifier.labels[indexOfLargest(predict(classifier, featuresOf(head.convertTo(cv.CV_8UC3, gain, 0))))],
      );
    expect(answers(0.3).filter((answer, index) => answer === heads[index].label).length).toBeGreaterThanOrEqual(18);
  });

  describe('the tracker', () => {
    function watch() {
      const { read, labels } = recogniserFor();
      const tracker = new Tracker(finder, read);
      let now = 0;
      const play = (frame, frameCount: number) => {
        for (let count = 0; count < frameCount; count++, now += 67) while (tracker.step(frame, now));
        return tracker.tracks.map(({ probabilities }) => labels[indexOfLargest(probabilities)]);
      };
      return { tracker, play };
    }

    it('ignores one odd frame, and follows a change of expression', () => {
      const { play } = watch();
      const [neutral, happy] = [scene(300, 100, 50, portrait('neutral')), scene(300, 100, 50)];
      expect(play(neutral, 3)).toEqual(['neutral']);
      expect(play(happy, 1)).toEqual(['neutral']);
      expect(play(happy, 8)).toEqual(['happy']);
    });

    it('stays with one of two faces of about one size', () => {
      const { tracker, play } = watch();
      play(scene(260, 0, 50), 1);
      expect(play(scene(280, 340, 50, portrait('neutral'), scene(260, 0, 50)), 21)).toHaveLength(2);
      expect(tracker.tracks[0].box.x).toBeLessThan(320);
    });

    it('moves with a face, notices a second, and forgets both when they go', () => {
      const { tracker, play } = watch();
      for (let x = 0; x <= 60; x += 10) play(scene(300, x, 50), 1);
      expect(tracker.tracks[0].face.pose.origin.x).toBeCloseTo(60 + 148, -1);
      expect(play(scene(220, 400, 50, portrait('neutral'), scene(300, 60, 50)), 30)).toEqual(['happy', 'neutral']);
      expect(play(wall(), 1)).toHaveLength(2);
      expect(tracker.largestIn(wall(), 38 * 67)).toBeUndefined();
      expect(play(wall(), 8)).toEqual([]);
    });
  });
});
