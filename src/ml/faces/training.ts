import { readFileSync } from 'node:fs';
import { decodeHead } from '../../vision/faces/head.js';
import { withMats } from '../../vision/mats.js';
import { type Progress, type TrainingSample, train } from '../learning/trainer.js';
import { shortageOf } from './advice.js';
import type { FaceTrainingChoices } from './choices.js';
import { FaceCollection } from './collection.js';
import { type FaceModel, FEATURES_VERSION } from './model.js';
import { RECIPES, type Recipe } from './recipes.js';

/** Their features take at most 10 kB each. */
const MOST_SAMPLES = 30_000;
const READING_SHARE = 0.5;
const PROGRESS_STEPS = 25;

export interface TrainingResult {
  model: FaceModel;
  /** Paths of samples that could not be read, and were left out. */
  unreadable: string[];
}

function readFeatures(path: string, recipe: Recipe): Float32Array | undefined {
  let head: ReturnType<typeof decodeHead>;
  try {
    head = decodeHead(readFileSync(path));
  } catch {
    return undefined;
  }
  return withMats((keep) => head && recipe.featuresOf(keep(head)));
}

/** Trains on every stored sample. Nothing is saved, so a run that fails or is killed leaves the last model. */
export async function trainFaces(
  { recipe: recipeName, ...choices }: FaceTrainingChoices,
  onProgress: (progress: Progress) => void = () => {},
  collection = new FaceCollection(),
): Promise<TrainingResult> {
  const shortage = shortageOf(await collection.summarise());
  if (shortage) throw new Error(shortage);
  const stored = await collection.store.list();
  if (stored.length > MOST_SAMPLES) {
    throw new Error(`Training takes at most ${MOST_SAMPLES} samples, and there are ${stored.length}. Remove some.`);
  }

  const recipe = RECIPES[recipeName];
  const samples: TrainingSample[] = [];
  const unreadable: string[] = [];
  for (const [index, { label, group, path }] of stored.entries()) {
    if (index % Math.ceil(stored.length / PROGRESS_STEPS) === 0) {
      onProgress({ stage: 'Reading samples', fraction: (READING_SHARE * index) / stored.length });
    }
    const features = readFeatures(path, recipe);
    if (features) samples.push({ label, group, features });
    else unreadable.push(path);
  }

  const { classifier, report } = train(samples, { ...recipe.training, ...choices }, ({ stage, fraction }) =>
    onProgress({ stage, fraction: READING_SHARE + (1 - READING_SHARE) * fraction }),
  );
  const trainedAt = new Date().toISOString();
  return {
    model: { recipe: recipeName, featuresVersion: FEATURES_VERSION, trainedAt, classifier, report },
    unreadable,
  };
}
