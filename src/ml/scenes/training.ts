import { formatReport, formatScores, percent } from '../learning/report.js';
import { type Progress, TRAINING_DEFAULTS, type TrainingReport } from '../learning/trainer.js';
import { teachDefault, trainDefault } from './default-recipe.js';
import { decodeExamples, readLabelledFolder } from './folder-examples.js';
import { type HistogramReport, mostReferencesPerLabel, teachHistograms, trainHistograms } from './histogram-recipe.js';
import { findModel, ownModelPath, samplesOf } from './locations.js';
import { classify, labelsOf, type SceneModel, writeModel } from './model.js';
import { openModel } from './open-model.js';

const READING_SHARE = 0.25;

type OnProgress = (progress: Progress) => void;

export interface TrainingChoices {
  recipe: SceneModel['recipe'];
  bins?: number;
  seed?: number;
}

export interface Trained {
  name: string;
  recipe: SceneModel['recipe'];
  path: string;
  skipped: string[];
}

export interface Retrained extends Trained {
  labels: string[];
  taught: number;
  /** How many of the taught pictures now get their label. They were learnt from, so this is no measure of accuracy. */
  agreed: number;
}

function stages(onProgress: OnProgress): { reading(fraction: number): void; training: OnProgress } {
  return {
    reading: (fraction) => onProgress({ stage: 'Reading pictures', fraction: READING_SHARE * fraction }),
    training: ({ stage, fraction }) => onProgress({ stage, fraction: READING_SHARE + (1 - READING_SHARE) * fraction }),
  };
}

export async function trainFromFolder(
  folder: string,
  name: string,
  { recipe, bins, seed = TRAINING_DEFAULTS.seed }: TrainingChoices,
  onProgress: OnProgress = () => {},
): Promise<Trained & { report: TrainingReport | HistogramReport }> {
  const path = ownModelPath(name);
  const { reading, training } = stages(onProgress);
  const { examples, skipped } = await readLabelledFolder(folder, reading);
  const { model, report } =
    recipe === 'histogram' ? trainHistograms(examples, bins, seed) : trainDefault(examples, { seed }, training);
  await writeModel(path, model);
  return { name, recipe, path, skipped, report };
}

/** Teaches a model the pictures that the user has labelled for it, or makes it from those alone where it is new. */
export async function retrain(name: string, onProgress: OnProgress = () => {}): Promise<Retrained> {
  const path = ownModelPath(name);
  const store = samplesOf(name);
  await store.tidy();
  const { reading, training } = stages(onProgress);
  const { examples, skipped } = await decodeExamples(await store.list(), reading);
  // A model of the user's may have been taught labels that were since taken back.
  if (examples.length === 0 && findModel(name) !== path) {
    throw new Error(`No pictures are labelled for ${name}. Label some in the Search pane, with the number keys.`);
  }
  const base = findModel(name) && (await openModel(name)).model;
  training({ stage: 'Learning', fraction: 0 });
  let model: SceneModel;
  if (base && base.recipe === 'histogram') model = teachHistograms(base, examples);
  else if (base && base.memories.length > 0) model = teachDefault(base, examples);
  // With every picture in the store there is nothing to remember, and the next run starts afresh too.
  else model = { ...trainDefault(examples, { testShare: 0 }, training).model, memories: [] };
  await writeModel(path, model);
  const labels = labelsOf(model);
  for (const { label } of examples) if (!labels.includes(label)) skipped.push(`${label} needs a second picture.`);
  const agreed = examples.filter(({ label, tile }) => classify(model, tile).label === label).length;
  return { name, recipe: model.recipe, path, skipped, labels, taught: examples.length, agreed };
}

export function formatSceneReport(report: TrainingReport | HistogramReport): string[] {
  if ('sweep' in report) return formatReport(report);
  const { accuracy, bins, samples, unknown } = report;
  const limit = samples.references < samples.total ? `, at most ${mostReferencesPerLabel(bins)} a label` : '';
  const kept = `Kept ${samples.references} of ${samples.total} pictures as references${limit}, with ${bins} bins a channel.`;
  if (accuracy === null) return ['Not scored: that takes a second picture of a label.', kept];
  return [
    `Accuracy ${percent(accuracy)} on ${samples.test} held-out samples, taking the best label.`,
    `${unknown} of them are under the threshold, and would be Unknown.`,
    kept,
    '',
    ...formatScores(report),
  ];
}
