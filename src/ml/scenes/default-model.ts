import * as z from 'zod';
import { classifierSchema, type Guess, perceptronSchema, rank } from '../learning/classifier.js';
import { floats } from '../learning/floats.js';
import { project } from '../learning/pca.js';
import { probabilitiesOf } from '../learning/perceptron.js';
import { dot } from '../learning/vectors.js';
import type { SceneFormat } from './recipe.js';
import { UNKNOWN } from './verdict.js';

export const FEATURES_VERSION = 2;

export type FeaturesVersion = DefaultModel['features'];

const defaultModelSchema = z
  .object({
    recipe: z.literal('default'),
    features: z.literal([1, 2]),
    threshold: z.number(),
    /** In a starter, one of its labels is UNKNOWN: the pictures that no other label should claim. */
    classifier: classifierSchema,
    /** How far from the mean, in components, pictures like those that it learnt from can lie. */
    reach: z.number().positive(),
    /** The components of some of those pictures. Teaching rehearses them, and so forgets nothing. */
    memories: z.array(z.object({ label: z.string(), components: floats })),
    /** The perceptron before any teaching, for the labels of the memories. Each teaching starts from it. */
    untaught: perceptronSchema.optional(),
  })
  .refine(({ classifier, memories }) =>
    memories.every(({ components }) => components.length === classifier.projection.axes.length),
  );

export type DefaultModel = z.output<typeof defaultModelSchema>;

export const lengthOf = (vector: Float32Array): number => Math.sqrt(dot(vector, vector));

export const defaultFormat: SceneFormat<DefaultModel> = {
  schema: defaultModelSchema,
  labelsOf: ({ classifier }) => classifier.labels.filter((label) => label !== UNKNOWN),
};

/** What goes to UNKNOWN is missing from the confidences, so that a threshold decides as it does for any model. */
export function guessFromFeatures({ classifier, reach }: DefaultModel, features: Float32Array): Guess[] {
  const { labels, projection, network } = classifier;
  const components = project(projection, features);
  // A perceptron is at its surest far from all that it has seen, as with a blank wall. There, fade towards chance.
  const trust = Math.min(1, (reach / lengthOf(components)) ** 8);
  const probabilities = probabilitiesOf(network, components).map((each) => trust * each + (1 - trust) / labels.length);
  return rank(labels, probabilities).filter(({ label }) => label !== UNKNOWN);
}
