import { readExpression } from '../../vision/faces/expression.js';
import { EXPRESSIONS } from '../../vision/faces/expression-names.js';
import type { Finder } from '../../vision/faces/finder.js';
import type { Face } from '../../vision/faces/geometry.js';
import { cutHead } from '../../vision/faces/head.js';
import { withMats } from '../../vision/mats.js';
import type { Mat } from '../../vision/opencv.js';
import { predict } from '../learning/classifier.js';
import { softmax } from '../learning/vectors.js';
import type { FaceModel } from './model.js';
import { FACE_RECIPES } from './recipes.js';

export interface Recogniser {
  finder: Finder;
  labels: readonly string[];
  /** The probability of each label. */
  read(picture: Mat, face: Face): Promise<Float32Array>;
}

// Untempered, the network claims 90% on faces where it is right 65% of the time. Its answers do not change.
const PRETRAINED_TEMPERATURE = 3;

/** With no model, the pretrained network answers by itself. */
export function recogniserFor(model?: Pick<FaceModel, 'recipe' | 'classifier'>): Recogniser {
  const { finder, featuresOf } = FACE_RECIPES[model?.recipe ?? 'default'];
  const readHead = async (head: Mat): Promise<Float32Array> =>
    model
      ? predict(model.classifier, await featuresOf(head))
      : softmax((await readExpression(head)).scores.map((score) => score / PRETRAINED_TEMPERATURE));
  return {
    finder,
    labels: model?.classifier.labels ?? EXPRESSIONS,
    read: (picture, { pose }) => withMats((keep) => readHead(keep(cutHead(picture, pose)))),
  };
}
