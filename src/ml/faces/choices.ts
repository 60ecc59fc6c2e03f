import type { Settings } from '../../settings/settings.js';
import type { TrainingOptions } from '../learning/trainer.js';
import type { RecipeName } from './recipe-names.js';

/** What users may choose about training; the recipe supplies the rest. */
export type FaceTrainingChoices = { recipe: RecipeName } & Partial<TrainingOptions>;

export function choicesFrom(settings: Settings): FaceTrainingChoices {
  const hiddenSizes = settings.get('faces.hiddenSizes');
  return {
    recipe: settings.get('faces.recipe'),
    testShare: settings.get('faces.testShare'),
    components: settings.get('faces.components'),
    iterations: settings.get('faces.iterations'),
    seed: settings.get('faces.seed'),
    ...(hiddenSizes !== 'auto' && { hiddenSizes: [...new Set(hiddenSizes)] }),
  };
}
