import type { FaceTrainingChoices } from '../../ml/faces/choices.js';
import type { FaceTrainerEvents, FaceTrainerMethods } from '../../ml/faces/face-trainer.service.js';
import { saveFaceModel } from '../../ml/faces/model.js';
import type { TrainingResult } from '../../ml/faces/training.js';
import type { Progress } from '../../ml/learning/trainer.js';
import { Service } from '../../system/service/client.js';

/** One run of training, in a process of its own that is gone afterwards. */
export class TrainingRun {
  private readonly service = new Service<FaceTrainerMethods, FaceTrainerEvents>('face-trainer');
  private isCancelled = false;

  /** Saves the model, unless cancelled. `prepare` is what must be done first. */
  async run(
    choices: FaceTrainingChoices,
    prepare: () => Promise<unknown>,
    onProgress: (progress: Progress) => void,
  ): Promise<TrainingResult | 'cancelled'> {
    this.service.on('progress', onProgress);
    try {
      await prepare();
      const result = this.isCancelled ? undefined : await this.service.call('train', choices);
      if (!result || this.isCancelled) return 'cancelled';
      await saveFaceModel(result.model);
      return result;
    } catch (error) {
      if (this.isCancelled) return 'cancelled';
      throw error;
    } finally {
      await this.service.kill();
    }
  }

  cancel(): Promise<void> {
    this.isCancelled = true;
    return this.service.kill();
  }
}
