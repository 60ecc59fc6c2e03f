import { join } from 'node:path';
import * as z from 'zod';
import { type Classifier, classifierSchema } from '../learning/classifier.js';
import { formatReport, reportSchema } from '../learning/report.js';
import type { TrainingReport } from '../learning/trainer.js';
import { loadModelFile, ModelFileError, saveModelFile } from '../teaching/model-file.js';
import { facesFolder } from './collection.js';
import { RECIPE_NAMES, type RecipeName } from './recipe-names.js';

/** Raised whenever a recipe's features change, which makes earlier models meaningless. */
export const FEATURES_VERSION = 1;

export interface FaceModel {
  recipe: RecipeName;
  featuresVersion: number;
  /** ISO 8601. */
  trainedAt: string;
  classifier: Classifier;
  report: TrainingReport;
}

const schema: z.ZodType<FaceModel> = z.object({
  recipe: z.enum(RECIPE_NAMES),
  featuresVersion: z.int(),
  trainedAt: z.iso.datetime(),
  classifier: classifierSchema,
  report: reportSchema,
});

export const faceModelPath = (): string => join(facesFolder(), 'model.json');

export const saveFaceModel = (model: FaceModel): Promise<void> => saveModelFile(faceModelPath(), model);

/** Throws a `ModelFileError`. */
export async function loadFaceModel(path = faceModelPath()): Promise<FaceModel> {
  const model = await loadModelFile(path, schema);
  if (model.featuresVersion !== FEATURES_VERSION) {
    throw new ModelFileError('newer', path, 'was made by another version of Halflight');
  }
  return model;
}

export const isMissingModel = (error: unknown): boolean => error instanceof ModelFileError && error.fault === 'missing';

export const formatFaceReport = (report: TrainingReport): string[] => formatReport(report, 'burst or person');
