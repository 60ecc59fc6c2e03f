import type { Finder } from '../../vision/faces/finder.js';
import type { Framing } from '../../vision/faces/geometry.js';
import { reframe } from '../../vision/faces/head.js';
import { withMats } from '../../vision/mats.js';
import type { Mat } from '../../vision/opencv.js';
import type { TrainingOptions } from '../learning/trainer.js';

/** Every recipe cuts the same aligned head, so samples made with one can train another. */
export interface FaceRecipe {
  finder: Finder;
  /** The head may be released without waiting for the answer. */
  featuresOf(head: Mat): Promise<Float32Array>;
  training: Partial<TrainingOptions>;
}

export function fromGrey(head: Mat, framing: Framing, measure: (grey: Mat) => ArrayLike<number>): Float32Array {
  return withMats((keep) => Float32Array.from(measure(keep(keep(reframe(head, framing)).bgrToGray()))));
}
