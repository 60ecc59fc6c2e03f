import type { Point, Rectangle } from '../../system/geometry.js';
import { areaOf, centreOf, clipRectangle, distance, overlap } from '../../system/geometry.js';
import { withMats } from '../mats.js';
import type { Mat } from '../opencv.js';
import { Detector } from './detector.js';
import { type Finder, findFaces, poseOfCrop, type Scan } from './finder.js';
import { type Face, type Framing, offsetFrom, type Pose, uncut } from './geometry.js';
import { cut } from './head.js';
import { align, MIDDLE_DROP, poseAround } from './landmarks.js';

/*
 * The detector's score for one face swings from 0.2 to 1 with its size, tilt and place on the 32-pixel grid. So a scan
 * only proposes. Each proposal is aligned, then scored again upright, at the best size, in the middle of a cell. There,
 * faces score about 0.9 and scenery at most 0.3.
 */
const SCORE = { proposal: 0.1, worthAligning: 0.08, newFace: 0.45, followedFace: 0.25, faceWithoutEyes: 0.7 };
const CHECK: Framing = { pixels: 160, span: 5, eyeLine: 0.4, hasBlackMargin: true };
// Landmarks can settle on half a face, and the detector then sees it off centre.
const MOST_OFFSET_PIXELS = 22;
const MOST_FACES = 64;
const MOST_FAILED_PROPOSALS = 4;
// With fewer pixels between the eyes than this, a face holds no expression to read.
const LEAST_UNIT_PIXELS = 8;
// Landmarks that have lost the face huddle in its middle.
const COLLAPSED = 0.7;
const TILT = 0.7;

const checker = new Detector(CHECK.pixels);

function faceScore(picture: Mat, pose: Pose): number {
  const middle = { x: CHECK.pixels / 2, y: CHECK.pixels / 2 };
  return withMats((keep) => {
    const detections = checker.detect(keep(cut(picture, pose, CHECK)), SCORE.worthAligning);
    return detections.find(({ box }) => distance(centreOf(box), middle) < MOST_OFFSET_PIXELS)?.score ?? 0;
  });
}

/** From brow to chin. It follows the landmarks, which are far steadier than the detector's boxes. */
function faceAt(picture: Mat, pose: Pose): Face {
  const centre = offsetFrom(pose, 0, MIDDLE_DROP);
  const [width, height] = [2.3 * pose.unit, 2.6 * pose.unit];
  const box = { x: centre.x - width / 2, y: centre.y - height / 2, width, height };
  return { pose, box: clipRectangle(box, picture.cols, picture.rows) };
}

function poseOfBox(box: Rectangle): Pose {
  const origin = { x: box.x + box.width / 2, y: box.y + 0.27 * box.height };
  return { origin, angle: 0, unit: 0.37 * Math.sqrt(areaOf(box)) };
}

function confirm(picture: Mat, rough: Pose, leastScore: number): Face | undefined {
  const { eyes, pose, outline } = align(picture, rough);
  const isInside = ({ x, y }: Point): boolean => x >= 0 && y >= 0 && x <= picture.cols && y <= picture.rows;
  const isPlausible = eyes.every(isInside) && pose.unit >= Math.max(LEAST_UNIT_PIXELS, COLLAPSED * outline.unit);
  if (!isPlausible || faceScore(picture, outline) < leastScore) return undefined;
  return { box: faceAt(picture, outline).box, eyes, pose, outline };
}

/** The detector does not say how a head is tilted, and landmarks fail beyond about 25 degrees. */
function confirmAtTilts(picture: Mat, rough: Pose, tilts: number[]): Face | undefined {
  const middle = offsetFrom(rough, 0, MIDDLE_DROP);
  for (const tilt of tilts) {
    const face = confirm(picture, poseAround(middle, rough.angle + tilt, rough.unit), SCORE.newFace);
    if (face) return face;
  }
  return undefined;
}

function examine(
  picture: Mat,
  proposals: { pose: Pose; score: number }[],
  known: readonly Face[],
  isHurried = false,
): Face[] {
  const found: Face[] = [];
  const isNew = ({ box }: Face): boolean =>
    areaOf(box) > 0 && [...known, ...found].every((other) => overlap(box, other.box) < 0.5);
  let failures = 0;
  for (const { pose, score } of proposals) {
    if (known.length + found.length >= MOST_FACES || failures >= MOST_FAILED_PROPOSALS) break;
    const rough = faceAt(picture, pose);
    if (!isNew(rough)) continue;
    const promise = score >= SCORE.newFace ? score : faceScore(picture, pose);
    const tilts = promise >= SCORE.followedFace ? [0, -TILT, TILT] : [0];
    const aligned = promise > 0 ? confirmAtTilts(picture, pose, tilts) : undefined;
    // A failed alignment can take as long as several frames.
    if (isHurried && promise > 0 && !aligned) failures = MOST_FAILED_PROPOSALS;
    const face = aligned ?? (score >= SCORE.faceWithoutEyes ? rough : undefined);
    if (!face) failures++;
    else if (isNew(face)) found.push(face);
  }
  return found;
}

/** Finds faces from about 35 to 200 pixels wide, once the picture's longer side is scaled to `side`. */
function uprightScan(side: number): Scan {
  const detector = new Detector(side);
  return (picture, known, isHurried) => {
    const proposals = detector
      .detect(picture, SCORE.proposal)
      .map(({ box, score }) => ({ pose: poseOfBox(box), score }));
    return examine(picture, proposals, known, isHurried);
  };
}

/** Looks at the picture turned by `angle`, with a margin, which a face that fills the picture needs. */
function framedScan(detector: Detector, angle: number, span: number): Scan {
  const framing: Framing = { pixels: detector.side, span, eyeLine: 0.5, hasBlackMargin: true };
  return (picture, known, isHurried) => {
    const unit = Math.max(picture.cols, picture.rows);
    const view: Pose = { origin: { x: picture.cols / 2, y: picture.rows / 2 }, angle, unit };
    const detections = withMats((keep) => detector.detect(keep(cut(picture, view, framing)), SCORE.proposal));
    const proposals = detections.map(({ box, score }) => {
      const inView = poseOfBox(box);
      const origin = uncut(view, framing, inView.origin);
      return { score, pose: { origin, angle, unit: (inView.unit * unit * span) / framing.pixels } };
    });
    return examine(picture, proposals, known, isHurried);
  };
}

const near = framedScan(checker, 0, 1.4);
const [middle, far, crowd] = [416, 640, 1120].map(uprightScan);
const tiltDetector = new Detector(352);
const tilted = [-TILT, TILT].map((angle) => framedScan(tiltDetector, angle, 1));

/** face-api's detector and its 68 landmarks. */
export const networkFinder: Finder = {
  stillScans({ width, height }) {
    const side = Math.max(width, height);
    return [near, middle, ...tilted, ...(side > 320 ? [far] : []), ...(side > 900 ? [crowd] : [])];
  },
  liveScans: [middle, near, far, middle, ...tilted],
  follow: (picture, { pose, outline = pose }) => confirm(picture, outline, SCORE.followedFace),
  alignCrop(picture) {
    const pose = poseOfCrop(picture);
    return confirm(picture, pose, SCORE.newFace) ?? findFaces(networkFinder, picture, 'largest')[0] ?? { pose };
  },
};
