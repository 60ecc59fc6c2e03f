import * as z from 'zod';
import { FEATURES_VERSION, sceneFeatures } from '../../vision/scenes/features.js';
import { atLowResolution, type Tile } from '../../vision/scenes/tile.js';
import { classifierSchema, type Guess, rank } from '../learning/classifier.js';
import { floats } from '../learning/floats.js';
import { project } from '../learning/pca.js';
import { type Example, Learner, probabilitiesOf } from '../learning/perceptron.js';
import { type OnProgress, partOf } from '../learning/progress.js';
import { seededRandom } from '../learning/random.js';
import { formatReport } from '../learning/report.js';
import { countLabels } from '../learning/split.js';
import { type TrainingOptions, type TrainingReport, type TrainingSample, train } from '../learning/trainer.js';
import { concatenate, dot } from '../learning/vectors.js';
import { type SceneExample, spreadPerLabel } from './examples.js';
import type { SceneRecipe } from './recipe.js';

/** Chosen by five-fold cross-validation on the training pictures of `places`. */
const SCENE_TRAINING = {
  components: 100,
  hiddenSizes: [40, 70, 100],
  whitening: 0.25,
  noise: 0.4,
  dropout: 0.2,
  weightDecay: 0.05,
  leastPerLabel: 2,
} satisfies Partial<TrainingOptions>;

/** Each picture is also learnt at one of these sizes, so that blur says nothing about the label. */
const LOW_RESOLUTIONS = [64, 80, 96, 112];
/** Each is stored in about 550 bytes, so ten labels add about half a megabyte to a model. */
const MOST_MEMORIES_PER_LABEL = 100;
/** A picture that the user labelled counts as this many remembered ones, so that one correction takes effect. */
const TAUGHT_WEIGHT = 4;
const TEACHING_EXAMPLES = 25_000;
const LEAST_TEACHING_ITERATIONS = 10;

const defaultModelSchema = z
  .object({
    recipe: z.literal('default'),
    features: z.literal(FEATURES_VERSION),
    threshold: z.number(),
    classifier: classifierSchema,
    /** How far from the mean, in components, pictures like those that it learnt from can lie. */
    reach: z.number().positive(),
    /** The components of some of those pictures. Teaching rehearses them, and so forgets nothing. */
    memories: z.array(z.object({ label: z.string(), components: floats })),
  })
  .refine(({ classifier, memories }) =>
    memories.every(({ components }) => components.length === classifier.projection.axes.length),
  );

type DefaultModel = z.output<typeof defaultModelSchema>;

const featuresOf = (tile: Tile): Float32Array => concatenate(sceneFeatures(tile));
const lengthOf = (vector: Float32Array): number => Math.sqrt(dot(vector, vector));

/** The length that 99 vectors in 100 keep within, widened where they are too few to show their whole spread. */
function reachOf(vectors: Float32Array[]): number {
  const lengths = vectors.map(lengthOf).sort((a, b) => a - b);
  return lengths[Math.floor(0.99 * lengths.length)] * (1 + 30 / lengths.length);
}

/** A third of the way from chance to certainty: 0.4 for ten labels, and 0.67 for two. */
const thresholdFor = (labelCount: number): number => Math.round(100 * (1 / 3 + 2 / 3 / labelCount)) / 100;

function sampleOf({ label, group, tile }: SceneExample, index: number): TrainingSample {
  const blurred = atLowResolution(tile, LOW_RESOLUTIONS[index % LOW_RESOLUTIONS.length]);
  return { label, group, features: featuresOf(tile), variants: [featuresOf(blurred)] };
}

function guessByFeatures({ classifier, reach }: DefaultModel, tile: Tile): Guess[] {
  const { labels, projection, network } = classifier;
  const components = project(projection, featuresOf(tile));
  // A perceptron is at its surest far from all that it has seen, as with a blank wall. There, fade towards chance.
  const trust = Math.min(1, (reach / lengthOf(components)) ** 8);
  const probabilities = probabilitiesOf(network, components).map((each) => trust * each + (1 - trust) / labels.length);
  return rank(labels, probabilities);
}

export function trainDefault(
  examples: readonly SceneExample[],
  options: Partial<TrainingOptions> = {},
  onProgress: OnProgress = () => {},
): { model: DefaultModel; report: TrainingReport } {
  const samples = examples.map((example, index) => {
    if (index % 100 === 0) onProgress({ stage: 'Finding features', fraction: (0.2 * index) / examples.length });
    return sampleOf(example, index);
  });
  const blocks = examples[0] && sceneFeatures(examples[0].tile).map(({ length }) => ({ length, weight: 1 }));
  // Components beyond one for each picture would only describe the blurred copies.
  const components = Math.min(SCENE_TRAINING.components, examples.length);
  const { classifier, report } = train(
    samples,
    { ...SCENE_TRAINING, components, blocks, ...options },
    partOf(onProgress, 0.2, 1),
  );
  const learnt = samples
    .filter(({ label }) => classifier.labels.includes(label))
    .map(({ label, features }) => ({ label, components: project(classifier.projection, features) }));
  const model: DefaultModel = {
    recipe: 'default',
    features: FEATURES_VERSION,
    threshold: thresholdFor(classifier.labels.length),
    classifier,
    reach: reachOf(learnt.map(({ components }) => components)),
    memories: spreadPerLabel(learnt, MOST_MEMORIES_PER_LABEL),
  };
  return { model, report };
}

/** Fits a new perceptron to a model's memories and to `examples`, which replace whatever it was taught before. */
export function teachDefault(model: DefaultModel, examples: readonly SceneExample[]): DefaultModel {
  const { projection, network } = model.classifier;
  const taught = examples
    .map(sampleOf)
    .flatMap(({ label, features, variants = [] }) =>
      [features, ...variants].map((row) => ({ label, components: project(projection, row) })),
    );
  const rows = [...model.memories, ...Array.from({ length: TAUGHT_WEIGHT / 2 }, () => taught).flat()];
  const counts = countLabels(rows);
  const labels = [...counts.keys()];
  const weighted: Example[] = rows.map(({ label, components }) => ({
    input: components,
    target: labels.indexOf(label),
    weight: rows.length / labels.length / (counts.get(label) ?? 1),
  }));
  const shape = { inputs: projection.axes.length, hidden: network.hidden.biases.length, outputs: labels.length };
  const learner = new Learner(shape, SCENE_TRAINING, seededRandom(1));
  const iterations = Math.max(LEAST_TEACHING_ITERATIONS, TEACHING_EXAMPLES / weighted.length);
  for (let done = 0; done < iterations; done++) learner.iterate(weighted);
  const [hidden, output] = [learner.hidden, learner.output].map(({ weights, biases }) => ({ weights, biases }));
  return {
    ...model,
    threshold: thresholdFor(labels.length),
    classifier: { labels, projection, network: { hidden, output } },
    reach: Math.max(model.reach, ...taught.map(({ components }) => lengthOf(components))),
  };
}

/** For a model whose every picture is in its store: it has nothing to remember, and the next run starts afresh too. */
export function learnAfresh(examples: readonly SceneExample[], onProgress: OnProgress): DefaultModel {
  return { ...trainDefault(examples, { testShare: 0 }, onProgress).model, memories: [] };
}

export const defaultRecipe: SceneRecipe<DefaultModel, TrainingReport> = {
  schema: defaultModelSchema,
  labelsOf: ({ classifier }) => classifier.labels,
  guess: guessByFeatures,
  train: (examples, { seed }, onProgress) => trainDefault(examples, { seed }, onProgress),
  teach: (model, examples, onProgress) =>
    model.memories.length > 0 ? teachDefault(model, examples) : learnAfresh(examples, onProgress),
  formatReport,
};
