import type { FaceTrainingChoices } from '../ml/faces/recipe-names.js';
import type { Settings } from './settings.js';

export function faceTrainingChoices(settings: Settings): FaceTrainingChoices {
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
