import type { Size } from '../../system/geometry.js';
import type { Mat } from '../opencv.js';
import { type Face, largestFirst, type Pose } from './geometry.js';

/**
 * One look at a picture, at one scale or tilt. It returns only faces that are not among `known`. In a hurry, it gives
 * up sooner on what only resembles a face.
 */
export type Scan = (picture: Mat, known: readonly Face[], isHurried?: boolean) => Face[];

/** A way to find and align faces. Its work comes in small steps, so that video can go on between them. */
export interface Finder {
  /** For a still, in order of the size of face that each finds. */
  stillScans(picture: Size): Scan[];
  /** For video, these take turns. */
  liveScans: Scan[];
  /** Finds a face again in a later frame. */
  follow(picture: Mat, face: Face): Face | undefined;
  /** Aligns a picture that is known to be one face. */
  alignCrop(picture: Mat): Omit<Face, 'box'>;
}

/** Where the eyes usually are in a tight crop of a face. */
export function poseOfCrop({ cols, rows }: Mat): Pose {
  return { origin: { x: cols / 2, y: rows * 0.39 }, angle: 0, unit: 0.39 * Math.sqrt(cols * rows) };
}

/** The largest first. With `wanted` as 'largest', the search for smaller faces ends once there is one. */
export function findFaces(finder: Finder, picture: Mat, wanted: 'all' | 'largest' = 'all'): Face[] {
  const faces: Face[] = [];
  for (const scan of finder.stillScans({ width: picture.cols, height: picture.rows })) {
    if (wanted === 'all' || faces.length === 0) faces.push(...scan(picture, faces));
  }
  return faces.sort(largestFirst);
}

export function faceOfCrop(finder: Finder, picture: Mat): Face {
  return { ...finder.alignCrop(picture), box: { x: 0, y: 0, width: picture.cols, height: picture.rows } };
}
