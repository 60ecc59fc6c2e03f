import type { OnProgress } from '../learning/progress.js';
import type { ModelFile } from './model-file.js';

/** How a command or a pane follows a run of training. */
export interface TrainingHooks {
  onProgress?: OnProgress;
  /** The last moment at which the run can be called off. */
  beforeSaving?(): Promise<void>;
}

/** Every model is made this way. The file is checked first and written last, so a run that fails leaves it as it was. */
export async function trainAndSave<Model extends object, Result>(
  file: ModelFile<Model>,
  { onProgress = () => {}, beforeSaving }: TrainingHooks,
  train: (onProgress: OnProgress) => Promise<{ model: Model; result: Result }>,
): Promise<Result> {
  file.checkWritable();
  const { model, result } = await train(onProgress);
  await beforeSaving?.();
  await file.write(model);
  return result;
}

export function checkSampleCount(count: number, most: number): void {
  if (count > most) throw new Error(`Training takes at most ${most} pictures, and there are ${count}. Remove some.`);
}
