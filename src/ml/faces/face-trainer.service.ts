import { constants, getPriority, setPriority } from 'node:os';
import { emitter, serve } from '../../system/service/host.js';
import { cv } from '../../vision/opencv.js';
import type { Progress } from '../learning/trainer.js';
import type { FaceTrainingChoices } from './choices.js';
import { trainFaces } from './training.js';

export interface FaceTrainerEvents {
  progress: Progress;
}

const emit = emitter<FaceTrainerEvents>();
const methods = {
  train: (choices: FaceTrainingChoices) => trainFaces(choices, (progress) => emit('progress', progress)),
};

export type FaceTrainerMethods = typeof methods;

// Video and keys come first.
setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
cv.setNumThreads(1);
serve(methods);
