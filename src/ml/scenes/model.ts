import * as z from 'zod';
import type { Tile } from '../../vision/scenes/tile.js';
import { loadModelFile, saveModelFile } from '../teaching/model-file.js';
import { defaultModelSchema, guessByFeatures } from './default-recipe.js';
import { encodeHistogram } from './histogram-codec.js';
import { guessByHistogram, histogramModelSchema } from './histogram-recipe.js';
import { type Threshold, type Verdict, verdictOf } from './verdict.js';

const modelSchema = z.intersection(
  z.discriminatedUnion('recipe', [defaultModelSchema, histogramModelSchema]),
  z.object({ kind: z.literal('scenes'), credit: z.string().optional() }),
);

/** `credit` says whose pictures it learnt from. */
export type SceneModel = z.output<typeof defaultModelSchema | typeof histogramModelSchema> & { credit?: string };

export function labelsOf(model: SceneModel): string[] {
  if (model.recipe === 'default') return model.classifier.labels;
  return [...new Set(model.references.map(({ label }) => label))];
}

export function classify(model: SceneModel, tile: Tile, threshold: Threshold = 'auto'): Verdict {
  const guesses = model.recipe === 'default' ? guessByFeatures(model, tile) : guessByHistogram(model, tile);
  return verdictOf(guesses, threshold === 'auto' ? model.threshold : threshold);
}

export function readModel(path: string): Promise<SceneModel> {
  return loadModelFile(path, modelSchema);
}

export function writeModel(path: string, model: SceneModel, mode?: number): Promise<void> {
  const encoded = model.recipe === 'histogram' && {
    references: model.references.map((each) => ({ ...each, histogram: encodeHistogram(each.histogram) })),
  };
  return saveModelFile(path, { kind: 'scenes', ...model, ...encoded }, mode === undefined ? undefined : { mode });
}
