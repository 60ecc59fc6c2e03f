import { constants, getPriority, setPriority } from 'node:os';
import { emitter, serve } from '../system/service/host.js';
import type { FaceTrainingChoices } from './faces/recipe-names.js';
import type { Progress } from './learning/progress.js';
import type { TrainingHooks } from './teaching/train-and-save.js';

/** What a pane can train. Each loads its code when asked. */
const JOBS = {
  faces: async (choices: FaceTrainingChoices, hooks: TrainingHooks) =>
    (await import('./faces/training.js')).trainFaces(choices, hooks),
  scenes: async (name: string, hooks: TrainingHooks) => (await import('./scenes/training.js')).retrain(name, hooks),
};

export type TrainingJobs = typeof JOBS;

export interface TrainingEvents {
  progress: Progress;
  /** The model is made, and waits for `save`. */
  trained: undefined;
}

const emit = emitter<TrainingEvents>();
let allowSaving = (): void => {};
const hooks: TrainingHooks = {
  onProgress: (progress) => emit('progress', progress),
  beforeSaving: () =>
    new Promise((resolve) => {
      allowSaving = resolve;
      emit('trained', undefined);
    }),
};

const api = {
  train: (job: keyof TrainingJobs, request: unknown): Promise<unknown> => JOBS[job](request as never, hooks),
  save: () => allowSaving(),
};

export type TrainingApi = typeof api;

// Video and keys come first.
setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
serve(api);
