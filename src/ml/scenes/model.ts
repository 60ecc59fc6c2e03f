import * as z from 'zod';
import { displayPath } from '../../system/paths.js';
import type { Tile } from '../../vision/scenes/tile.js';
import { ModelFile } from '../teaching/model-file.js';
import { FEATURES_VERSION } from './default-model.js';
import { defaultRecipe } from './default-recipe.js';
import { histogramRecipe } from './histogram-recipe.js';
import { SCENE_RECIPE_NAMES, type SceneRecipe, type SceneRecipeName } from './recipe.js';
import { type Threshold, type Verdict, verdictOf } from './verdict.js';

const SCENE_RECIPES = {
  default: defaultRecipe,
  histogram: histogramRecipe,
};

type Trained = ReturnType<(typeof SCENE_RECIPES)[SceneRecipeName]['train']>;

/** `credit` says whose pictures it learnt from. */
export type SceneModel = Trained['model'] & { credit?: string };
export type SceneReport = Trained['report'];

export const recipeNamed = (name: SceneRecipeName): SceneRecipe<SceneModel, SceneReport> => SCENE_RECIPES[name];

export const labelsOf = (model: SceneModel): string[] => recipeNamed(model.recipe).labelsOf(model);

export function classify(model: SceneModel, tile: Tile, threshold: Threshold = 'auto'): Verdict {
  return verdictOf(recipeNamed(model.recipe).guess(model, tile), threshold === 'auto' ? model.threshold : threshold);
}

const schema = z.intersection(
  z.union(SCENE_RECIPE_NAMES.map((name) => recipeNamed(name).schema)),
  z.object({ kind: z.literal('scenes'), credit: z.string().optional() }),
);

export function sceneModelFile(path: string): ModelFile<SceneModel> {
  return new ModelFile<SceneModel>(path, {
    schema,
    recipes: SCENE_RECIPE_NAMES,
    features: { field: 'features', version: FEATURES_VERSION },
    toStored: (model) => ({ kind: 'scenes', ...(recipeNamed(model.recipe).toStored?.(model) ?? model) }),
  });
}

export async function readModel(path: string): Promise<SceneModel> {
  const model = sceneModelFile(path).read();
  if (!model) throw new Error(`The model ${displayPath(path)} is missing.`);
  return model;
}
