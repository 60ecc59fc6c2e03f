import { existsSync } from 'node:fs';
import type { Point, Rectangle } from '../../system/geometry.js';
import { areaOf, centreOf, clipRectangle, overlap, scaleRectangle } from '../../system/geometry.js';
import { packagePath } from '../../system/paths.js';
import { resized, withMats } from '../mats.js';
import { type Binding, cv, type Mat } from '../opencv.js';
import { type Finder, poseOfCrop, type Scan } from './finder.js';
import { type Eyes, type Face, poseOfEyes } from './geometry.js';

type CascadeName = 'frontalface_default' | 'lefteye_2splits' | 'righteye_2splits';

// OpenCV's own defaults for a cascade.
const SCALE_STEP = 1.1;
const NEIGHBOURS = 3;
const SHRUNKEN_SIDE = 320;
// The eye cascades need 20 pixels of eye, so every face is searched at one size.
const EYE_SEARCH_SIDE = 200;
const EYE_REGIONS: [CascadeName, Rectangle][] = [
  ['lefteye_2splits', { x: 0.1, y: 0.2, width: 0.4, height: 0.3 }],
  ['righteye_2splits', { x: 0.5, y: 0.2, width: 0.4, height: 0.3 }],
];

const cascades = new Map<CascadeName, Binding.CascadeClassifier>();

/** The largest first. */
function detect(name: CascadeName, grey: Mat): Rectangle[] {
  let cascade = cascades.get(name);
  if (!cascade) {
    const path = packagePath('dist/binding/cascades', `${name}.xml`);
    if (!existsSync(path)) throw new Error(`The cascade ${path} is missing. Reinstall Halflight.`);
    cascade = new cv.CascadeClassifier(path);
    cascades.set(name, cascade);
  }
  return cascade
    .detectMultiScale(grey, SCALE_STEP, NEIGHBOURS)
    .objects.map(({ x, y, width, height }) => ({ x, y, width, height }))
    .sort((a, b) => areaOf(b) - areaOf(a) || a.x - b.x || a.y - b.y);
}

const regionOf = (picture: Mat, { x, y, width, height }: Rectangle): Mat =>
  picture.getRegion(new cv.Rect(x, y, width, height));

function findEyes(picture: Mat, box: Rectangle): Eyes | undefined {
  const [left, right] = withMats((keep) => {
    const face = keep(resized(keep(regionOf(picture, box)), EYE_SEARCH_SIDE, EYE_SEARCH_SIDE));
    const grey = keep(face.bgrToGray());
    return EYE_REGIONS.map(([name, shares]): Point | undefined => {
      const region = clipRectangle(scaleRectangle(shares, EYE_SEARCH_SIDE), EYE_SEARCH_SIDE, EYE_SEARCH_SIDE);
      const [eye] = detect(name, keep(regionOf(grey, region)));
      if (!eye) return undefined;
      const { x, y } = centreOf(eye);
      return {
        x: box.x + ((region.x + x) * box.width) / EYE_SEARCH_SIDE,
        y: box.y + ((region.y + y) * box.height) / EYE_SEARCH_SIDE,
      };
    });
  });
  return left && right && [left, right];
}

function faceIn(picture: Mat, box: Rectangle): Face {
  const eyes = findEyes(picture, box);
  if (eyes) return { box, eyes, pose: poseOfEyes(eyes) };
  const { origin, ...rest } = withMats((keep) => poseOfCrop(keep(regionOf(picture, box))));
  return { box, pose: { ...rest, origin: { x: box.x + origin.x, y: box.y + origin.y } } };
}

function findBoxes(picture: Mat): Rectangle[] {
  const scale = Math.min(1, SHRUNKEN_SIDE / Math.max(picture.cols, picture.rows));
  const [width, height] = [picture.cols, picture.rows].map((length) => Math.max(1, Math.round(length * scale)));
  return withMats((keep) => detect('frontalface_default', keep(keep(resized(picture, width, height)).bgrToGray())))
    .map((box) => clipRectangle(scaleRectangle(box, 1 / scale), picture.cols, picture.rows))
    .filter((box) => areaOf(box) > 0);
}

const scan: Scan = (picture, known) =>
  findBoxes(picture)
    .filter((box) => known.every((face) => overlap(box, face.box) < 0.5))
    .map((box) => faceIn(picture, box));

/** The Haar face and eye cascades, as in Beyeler's "OpenCV with Python Blueprints". */
export const haarFinder: Finder = {
  stillScans: () => [scan],
  liveScans: [scan],
  follow(picture, face) {
    const box = findBoxes(picture).find((candidate) => overlap(candidate, face.box) > 0.3);
    return box && faceIn(picture, box);
  },
  alignCrop: (picture) => faceIn(picture, { x: 0, y: 0, width: picture.cols, height: picture.rows }),
};
