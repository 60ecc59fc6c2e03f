import { readExpression } from '../../vision/faces/expression.js';
import type { Finder } from '../../vision/faces/finder.js';
import type { Framing } from '../../vision/faces/geometry.js';
import { haarFinder } from '../../vision/faces/haar-finder.js';
import { reframe } from '../../vision/faces/head.js';
import { networkFinder } from '../../vision/faces/network-finder.js';
import { withMats } from '../../vision/mats.js';
import { POOLED_LENGTH } from '../../vision/networks/graphs.js';
import { cv, type Mat } from '../../vision/opencv.js';
import type { TrainingOptions } from '../learning/trainer.js';
import { concatenate } from '../learning/vectors.js';
import { EXPRESSIONS } from './labels.js';
import type { RecipeName } from './recipe-names.js';

/** Both recipes cut the same aligned head, so samples made with one can train the other. */
export interface Recipe {
  finder: Finder;
  featuresOf(head: Mat): Float32Array;
  training: Partial<TrainingOptions>;
}

// The book's 200x200 head, with the eyes at (50, 40) and (150, 40), averaged 4x4: PCA keeps nothing finer.
const CLASSIC_FRAMING: Framing = { pixels: 50, span: 2, eyeLine: 0.2 };

const GRADIENT_FRAMING: Framing = { pixels: 72, span: 2.2, eyeLine: 0.27 };
// 5x5 overlapping blocks of 2x2 cells, with 9 directions in each.
const GRADIENT_LENGTH = 900;
const square = (side: number): InstanceType<typeof cv.Size> => new cv.Size(side, side);
const gradients = new cv.HOGDescriptor({
  winSize: square(GRADIENT_FRAMING.pixels),
  blockSize: square(24),
  blockStride: square(12),
  cellSize: square(12),
  nbins: 9,
});

function fromGrey(head: Mat, framing: Framing, measure: (grey: Mat) => ArrayLike<number>): Float32Array {
  return withMats((keep) => Float32Array.from(measure(keep(keep(reframe(head, framing)).bgrToGray()))));
}

function networkFeatures(head: Mat): Float32Array {
  const { pooled, scores } = readExpression(head);
  const meanScore = scores.reduce((sum, score) => sum + score) / scores.length;
  return concatenate([
    // Pooled activity has a long tail, which the root draws in.
    pooled.map(Math.sqrt),
    scores.map((score) => score - meanScore),
    // The network knows six expressions; gradients also see what users invent, such as a wink.
    fromGrey(head, GRADIENT_FRAMING, (grey) => gradients.compute(grey)),
  ]);
}

export const RECIPES: Record<RecipeName, Recipe> = {
  default: {
    finder: networkFinder,
    featuresOf: networkFeatures,
    training: {
      blocks: [
        { length: POOLED_LENGTH, weight: 1 },
        { length: EXPRESSIONS.length, weight: 0.5 },
        { length: GRADIENT_LENGTH, weight: 1 },
      ],
    },
  },
  classic: {
    finder: haarFinder,
    featuresOf: (head) => fromGrey(head, CLASSIC_FRAMING, (grey) => grey.getData()),
    training: { hiddenSizes: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100] },
  },
};
