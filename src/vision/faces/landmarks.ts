import { withMats } from '../mats.js';
import type { Mat } from '../opencv.js';
import {
  distance,
  type Eyes,
  type Framing,
  meanPoint,
  offsetFrom,
  type Point,
  type Pose,
  poseOfEyes,
  uncut,
} from './geometry.js';
import { cut } from './head.js';
import { FACE_SIDE, POOLED_LENGTH } from './networks/graphs.js';
import { landmarkNetwork } from './networks/network.js';

const FRAMING: Framing = { pixels: FACE_SIDE, span: 2.4, eyeLine: 0.28 };
const MOST_ROUNDS = 3;
// In units. The network is most exact on an upright, centred face, so a larger move is worth another look.
const SETTLED_MOVE = 0.12;

// In the usual numbering of 68 landmarks.
const LEFT_EYE = [36, 42];
const RIGHT_EYE = [42, 48];
const UPPER_LIP = 51;
// A turned head has its eyes closer together, but its lip as far below them. This is a little under the frontal ratio.
const UNITS_PER_LIP_DROP = 0.9;

export interface Alignment {
  eyes: Eyes;
  pose: Pose;
}

function refine(picture: Mat, rough: Pose): Alignment {
  const shares = withMats((keep) => landmarkNetwork.run(keep(cut(picture, rough, FRAMING)))).subarray(POOLED_LENGTH);
  const points = Array.from(
    { length: shares.length / 2 },
    (_, index): Point =>
      uncut(rough, FRAMING, { x: shares[2 * index] * FACE_SIDE, y: shares[2 * index + 1] * FACE_SIDE }),
  );
  const eyes: Eyes = [meanPoint(points.slice(...LEFT_EYE)), meanPoint(points.slice(...RIGHT_EYE))];
  const pose = poseOfEyes(eyes);
  const unit = Math.max(pose.unit, UNITS_PER_LIP_DROP * distance(pose.origin, points[UPPER_LIP]));
  return { eyes, pose: { ...pose, unit } };
}

/** Finds the eyes near a rough pose. The network always answers, so it cannot tell whether a face is there. */
export function align(picture: Mat, rough: Pose): Alignment {
  let before = rough;
  for (let round = 1; ; round++) {
    const { eyes, pose } = refine(picture, before);
    const moves = [-1, 1].map((side) => distance(offsetFrom(before, side, 0), offsetFrom(pose, side, 0)));
    if (round === MOST_ROUNDS || Math.max(...moves) < SETTLED_MOVE * pose.unit) return { eyes, pose };
    before = pose;
  }
}
