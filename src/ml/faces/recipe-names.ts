export const RECIPE_NAMES = ['default', 'classic'] as const;

export type RecipeName = (typeof RECIPE_NAMES)[number];
