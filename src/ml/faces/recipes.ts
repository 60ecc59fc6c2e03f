import { classicRecipe } from './classic-recipe.js';
import { defaultRecipe } from './default-recipe.js';
import type { FaceRecipe } from './recipe.js';
import type { FaceRecipeName } from './recipe-names.js';

export const FACE_RECIPES: Record<FaceRecipeName, FaceRecipe> = {
  default: defaultRecipe,
  classic: classicRecipe,
};
