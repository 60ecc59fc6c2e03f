import type { Size } from '../../system/geometry.js';
import type { Mat } from '../opencv.js';
import { type Face, largestFirst, type Pose } from './geometry.js';

/** One look at a picture, at one scale or tilt. It returns only faces that are not among `known`. */
export type Scan = (picture: Mat, known: readonly Face[]) => Promise<Face[]>;

/** A way to find and align faces. Its slow steps run aside, so a picture must last until the answer comes. */
export interface Finder {
  /** For a still, in order of the size of face that each finds. */
  stillScans(picture: Size): Scan[];
  /** For video, these take turns. */
  liveScans: Scan[];
  /** Finds a face again in a later frame. */
  follow(picture: Mat, face: Face): Promise<Face | undefined>;
  /** Aligns a picture that is known to be one face. */
  alignCrop(picture: Mat): Promise<Omit<Face, 'box'>>;
}

/** Where the eyes usually are in a tight crop of a face. */
export function poseOfCrop({ cols, rows }: Mat): Pose {
  return { origin: { x: cols / 2, y: rows * 0.39 }, angle: 0, unit: 0.39 * Math.sqrt(cols * rows) };
}

/** The largest first. With `wanted` as 'largest', the search for smaller faces ends once there is one. */
export async function findFaces(finder: Finder, picture: Mat, wanted: 'all' | 'largest' = 'all'): Promise<Face[]> {
  const faces: Face[] = [];
  for (const scan of finder.stillScans({ width: picture.cols, height: picture.rows })) {
    if (wanted === 'all' || faces.length === 0) faces.push(...(await scan(picture, faces)));
  }
  return faces.sort(largestFirst);
}

export async function faceOfCrop(finder: Finder, picture: Mat): Promise<Face> {
  return { ...(await finder.alignCrop(picture)), box: { x: 0, y: 0, width: picture.cols, height: picture.rows } };
}
